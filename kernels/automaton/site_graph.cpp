#include "kernels/automaton/site_graph.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "lattices/codes/check_relations.h"

namespace chromasweep {
namespace {

/// For each row of `parts`, the points that any of its parts has, or that all of them have.
Csr points_of(const Csr& parts, const Csr& points, bool are_shared) {
    Csr all(points.columns);
    std::vector<uint32_t> list;
    for (uint32_t row = 0; row < parts.rows(); ++row) {
        list.clear();
        for (uint32_t part : parts[row]) list.insert(list.end(), points[part].begin(), points[part].end());
        std::ranges::sort(list);
        for (auto run = list.begin(); run != list.end();) {
            const auto end = std::upper_bound(run, list.end(), *run);
            if (!are_shared || end - run == std::ssize(parts[row])) all.entries.push_back(*run);
            run = end;
        }
        all.end_row();
    }
    return all;
}

template <class Keep>
Csr some_rows(const Csr& matrix, Keep is_kept) {
    Csr kept(matrix.columns);
    for (uint32_t row = 0; row < matrix.rows(); ++row) {
        if (is_kept(row)) kept.add_row(matrix[row]);
    }
    return kept;
}

int64_t in_steps(double length) {
    return std::llround(std::clamp(length * offset_steps, -1e15, 1e15));
}

}  // namespace

SiteGraph::SiteGraph(const CssCode& code, const Restrictions& restrictions) : dimension_(code.lattice.dimension) {
    using enum SiteKind;
    const int k = restrictions.type;
    const CellComplex& complex = *restrictions.complex;
    const Csr& checks_of = complex.boundary[k];
    Csr relations(checks_of.columns), qubit_points, check_points, relation_points;
    if (restrictions.is_whole && code.kind.family == Family::color) {
        space_ = code.lattice.colex->space();
        if (k == 2) relations = check_relations(code);
        qubit_points = code.lattice.colex->stars(0).transposed();
        check_points = points_of(code.checks, qubit_points, true);
        relation_points = points_of(relations, check_points, true);
    } else {
        space_ = complex.space;
        for (uint32_t point : complex.points) qubit_points.add_row({point});
        for (int j = 1; j <= k; ++j) {
            relation_points = std::exchange(check_points, std::move(qubit_points));
            qubit_points = points_of(complex.boundary[j], check_points, false);
        }
        // Loops may end at a boundary.
        const auto is_inner = [&](uint32_t cell) { return k > 2 || !complex.is_boundary(cell); };
        if (k > 1) relations = some_rows(complex.boundary[k - 1].transposed(), is_inner);
        relation_points = some_rows(relation_points, is_inner);
    }
    set_sites(check, check_points, code);
    set_sites(qubit, qubit_points, code);
    set_sites(relation, relation_points, code);
    checks_of_qubit_ = sorted_lists(qubit, check, checks_of);
    qubits_of_check_ = sorted_lists(check, qubit, checks_of.transposed());
    relations_of_check_ = sorted_lists(check, relation, relations.transposed());
    checks_of_relation_ = sorted_lists(relation, check, std::move(relations));
}

/// A boundary vertex has no place. In a cell it counts as one unit outward from the middle of the other vertices.
void SiteGraph::set_sites(SiteKind kind, const Csr& points, const CssCode& code) {
    Sites& sites = sites_[static_cast<size_t>(kind)];
    const Colex* colex = code.kind.is_dual ? nullptr : code.lattice.colex.get();
    const auto is_boundary = [&](uint32_t point) {
        return colex && std::ranges::binary_search(colex->boundaries(), point);
    };
    sites.count = points.rows();
    for (uint32_t site = 0; site < sites.count; ++site) {
        const auto own = points[site];
        if (colex) sites.colors.push_back(own.size() == 1 ? std::countr_zero(colex->colors(0, own[0])) : no_color);
        if (!space_) continue;
        const auto inner =
            static_cast<double>(own.size()) - static_cast<double>(std::ranges::count_if(own, is_boundary));
        const uint32_t anchor = inner > 0 ? *std::ranges::find_if_not(own, is_boundary) : own.empty() ? 0 : own[0];
        Point middle{};
        for (uint32_t point : own) {
            const Point way = space_->displacement(anchor, point);
            const double divisor =
                is_boundary(point) ? std::sqrt(dot(way, way)) * static_cast<double>(own.size()) : inner;
            for (int i = 0; i < max_dimension && divisor > 0; ++i) middle[i] += way[i] / divisor;
        }
        sites.anchors.push_back(anchor);
        std::ranges::copy(middle, sites.middles.emplace_back().begin());
    }
}

SiteOffset SiteGraph::offset_between(SiteKind from, uint32_t a, SiteKind to, uint32_t b) const {
    SiteOffset offset{};
    if (!space_) return offset;
    const Point way = space_->displacement(of(from).anchors[a], of(to).anchors[b]);
    for (int i = 0; i < dimension_; ++i)
        offset[i] = in_steps(way[i]) + in_steps(of(to).middles[b][i]) - in_steps(of(from).middles[a][i]);
    return offset;
}

SiteGraph::Lists SiteGraph::sorted_lists(SiteKind from, SiteKind to, Csr sites, Csr* along) const {
    Lists lists;
    std::map<SiteOffset, uint32_t> known;
    std::vector<std::tuple<SiteOffset, SiteOffset, uint32_t, uint32_t>> row;
    for (uint32_t site = 0; site < sites.rows(); ++site) {
        row.clear();
        for (uint32_t entry = sites.offsets[site]; entry < sites.offsets[site + 1]; ++entry) {
            const uint32_t beside = along ? along->entries[entry] : 0;
            row.emplace_back(offset_between(from, site, to, sites.entries[entry]),
                             along ? offset_between(from, site, SiteKind::qubit, beside) : SiteOffset{},
                             sites.entries[entry], beside);
        }
        std::ranges::sort(row);
        for (const auto& [offset, second_offset, other, beside] : row) {
            const auto [place, is_new] = known.try_emplace(offset, lists.offsets.size());
            if (is_new) lists.offsets.push_back(offset);
            sites.entries[lists.offset_of.size()] = other;
            if (along) along->entries[lists.offset_of.size()] = beside;
            lists.offset_of.push_back(place->second);
        }
    }
    lists.sites = std::move(sites);
    return lists;
}

const SiteGraph::Lists& SiteGraph::lists(SiteKind from, Link link) const {
    if (link == Link::checks) return from == SiteKind::qubit ? checks_of_qubit_ : checks_of_relation_;
    if (link == Link::qubits) return qubits_of_check_;
    if (link == Link::relations) return relations_of_check_;
    const auto& [neighbors, between] = neighbors_.get([&] {
        Csr checks(count(SiteKind::check));
        Lists qubits{Csr(count(SiteKind::qubit)), {}, qubits_of_check_.offsets};
        for (uint32_t check = 0; check < checks.columns; ++check) {
            for (uint32_t qubit : qubits_of_check_.sites[check]) {
                std::ranges::remove_copy(checks_of_qubit_.sites[qubit], std::back_inserter(checks.entries), check);
                qubits.sites.entries.resize(checks.entries.size(), qubit);
            }
            checks.end_row();
            qubits.sites.end_row();
        }
        Lists sorted = sorted_lists(SiteKind::check, SiteKind::check, std::move(checks), &qubits.sites);
        for (uint32_t check = 0; check < qubits.sites.rows(); ++check) {
            const auto own = qubits_of_check_.sites[check];
            for (uint32_t qubit : qubits.sites[check]) {
                qubits.offset_of.push_back(qubits_of_check_.offset_of[&*std::ranges::find(own, qubit) -
                                                                      qubits_of_check_.sites.entries.data()]);
            }
        }
        return std::pair(std::move(sorted), std::move(qubits));
    });
    return link == Link::neighbors ? neighbors : between;
}

std::pair<Point, Point> SiteGraph::place(SiteKind kind, uint32_t site) const {
    if (!space_) return {};
    Point middle = space_->coordinates()[of(kind).anchors[site]], way{};
    for (int i = 0; i < dimension_; ++i) middle[i] += way[i] = of(kind).middles[site][i];
    return {middle, way};
}

std::optional<SiteGraph::Reached> SiteGraph::follow(SiteKind kind, const Reached& from, Link link,
                                                    uint32_t index) const {
    const Lists& all = lists(kind, link);
    if (index >= all.sites[from.site].size()) return std::nullopt;
    const uint32_t entry = all.sites.offsets[from.site] + index;
    Reached next{all.sites.entries[entry], all.offsets[all.offset_of[entry]]};
    for (int i = 0; i < max_dimension; ++i) next.offset[i] += from.offset[i];
    return next;
}

bool SiteGraph::matches(const Case& traced, uint32_t site, std::vector<Reached>& reached) const {
    reached.clear();
    for (const Visit& visit : traced.visits) {
        const std::optional<Reached> next =
            reached.empty() ? Reached{site, {}}
                            : follow(traced.visits[visit.from].kind, reached[visit.from], visit.link, visit.index);
        if (!next || (visit.offset && (!space_ || visit.offset != next->offset)) ||
            (visit.color && visit.color != color(visit.kind, next->site)))
            return false;
        for (size_t link = 0; link < visit.counts.size(); ++link) {
            const std::optional<uint32_t>& count = visit.counts[link];
            if (count && count != lists(visit.kind, static_cast<Link>(link)).sites[next->site].size()) return false;
        }
        for (const auto& [earlier, is_same] : visit.identities) {
            if ((reached[earlier].site == next->site) != is_same) return false;
        }
        reached.push_back(*next);
    }
    return true;
}

}  // namespace chromasweep
