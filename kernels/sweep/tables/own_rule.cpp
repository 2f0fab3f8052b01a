#include "kernels/sweep/tables/own_rule.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// For each edge and face of a user's table, its place in a built-in one.
struct Renumbering {
    std::vector<int> edges;
    std::vector<int> faces;
};

bool are_close(const std::vector<double>& a, const std::vector<double>& b) {
    return std::ranges::equal(a, b, [](double x, double y) { return std::abs(x - y) < 1e-6; });
}

/// By their vectors. Off a torus those differ between the vertices that share a table, so the order may have to serve.
std::optional<std::vector<int>> places_of_edges(const RuleTable& given, const RuleTable& own, bool is_torus) {
    std::vector<int> in_order(own.edges.size());
    std::iota(in_order.begin(), in_order.end(), 0);
    std::vector<int> places;
    for (const std::vector<double>& edge : given.edges) {
        const auto found = std::ranges::find_if(own.edges, [&](const auto& other) { return are_close(edge, other); });
        places.push_back(static_cast<int>(found - own.edges.begin()));
    }
    if (std::ranges::is_permutation(places, in_order)) return places;
    return is_torus ? std::nullopt : std::optional(in_order);
}

std::optional<Renumbering> renumbering(const RuleTable& given, const RuleTable& own, bool is_torus) {
    if (given.edges.size() != own.edges.size() || given.faces.size() != own.faces.size()) return std::nullopt;
    const std::optional<std::vector<int>> edges = places_of_edges(given, own, is_torus);
    if (!edges) return std::nullopt;
    Renumbering places{*edges, {}};
    for (const RuleTable::Face& face : given.faces) {
        const auto [lower, upper] = std::minmax(places.edges[face.lower], places.edges[face.upper]);
        const auto found = std::ranges::find(own.faces, RuleTable::Face{lower, upper, face.is_open});
        if (found == own.faces.end()) return std::nullopt;
        places.faces.push_back(static_cast<int>(found - own.faces.begin()));
    }
    return places;
}

uint64_t renumbered(uint64_t bits, const std::vector<int>& places) {
    uint64_t result = 0;
    for (size_t i = 0; i < places.size(); ++i) result |= (bits >> i & 1) << places[i];
    return result;
}

/// Returns whether any entry has changed.
bool write_entries(const RuleTable& given, const Renumbering& places, RuleTable& own) {
    const std::vector<uint64_t> built_in = own.flips;
    for (size_t violated = 0; violated < given.flips.size(); ++violated) {
        own.flips[renumbered(violated, places.edges)] = renumbered(given.flips[violated], places.faces);
    }
    return own.flips != built_in;
}

}  // namespace

std::vector<size_t> impose_rule(const SweepRule& rule, const Lattice& lattice, SweepTables& tables) {
    std::vector<size_t> left_over;
    std::vector<size_t> givers(tables.kinds.size(), SIZE_MAX);
    for (size_t index = 0; index < rule.tables.size(); ++index) {
        bool fits = false;
        for (size_t kind = 0, start = 0; kind < givers.size(); start += tables.kinds[kind++].flips.size()) {
            const std::optional<Renumbering> places =
                renumbering(rule.tables[index], tables.kinds[kind], !lattice.has_boundaries());
            if (!places) continue;
            if (givers[kind] != SIZE_MAX)
                refuse("{}: tables[{}] and tables[{}] are for the same vertices", rule.source, givers[kind], index);
            givers[kind] = index;
            fits = true;
            if (!write_entries(rule.tables[index], *places, tables.kinds[kind])) continue;
            for (SweepStencil& stencil : tables.stencils) stencil.is_own |= stencil.table == start;
        }
        if (!fits) left_over.push_back(index);
    }
    tables.flatten_kinds();
    return left_over;
}

SweepRule rule_of(const SweepTables& tables, bool trailing) {
    SweepRule rule{trailing, tables.kinds, ""};
    std::erase_if(rule.tables, [](const RuleTable& table) { return table.faces.empty(); });
    return rule;
}

}  // namespace chromasweep
