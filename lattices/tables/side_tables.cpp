#include "lattices/tables/side_tables.h"

#include <algorithm>

namespace chromasweep {
namespace {

/// Whether all loops through these qubits of a side are sums of those around its checks, on which ρ has even parity.
bool has_no_other_loops(const Colex& colex, ColorSet color, std::span<const SideQubit> side) {
    std::vector<uint32_t> checks;
    size_t neighbors = 0;
    for (const SideQubit& qubit : side) {
        neighbors += SideQubit::most_neighbors - std::ranges::count(qubit.neighbors, no_index);
        for (ColorSet other = 1; other < colex.all_colors(); other <<= 1) {
            const uint32_t edge = colex.face(qubit.qubit, color | other);
            if (other != color && !colex.is_outer(1, edge)) checks.push_back(edge);
        }
    }
    std::ranges::sort(checks);
    checks.erase(std::unique(checks.begin(), checks.end()), checks.end());
    const bool is_closed = neighbors == SideQubit::most_neighbors * side.size();
    return neighbors / 2 + 1 - side.size() == checks.size() - (is_closed ? 1 : 0);
}

}  // namespace

SideTables make_side_tables(const CssCode& code, const Restrictions& restrictions) {
    SideTables tables;
    if (!code.has_boundaries() || restrictions.is_whole) return tables;
    const Colex& colex = *code.lattice.colex;
    std::vector<uint32_t> place_of(code.qubits(), no_index);
    for (uint32_t vertex : colex.boundaries()) {
        const ColorSet color = colex.colors(0, vertex);
        const uint32_t copies = restrictions.copies_lifted_at(color);
        if (copies == 0) continue;
        const std::vector<ColorSet> face_colors = restriction_colors(3, 2, std::countr_zero(color));
        const auto reach = [&](uint32_t qubit) {
            if (place_of[qubit] == no_index) {
                place_of[qubit] = static_cast<uint32_t>(tables.qubits.size());
                tables.qubits.push_back({qubit, copies, {no_index, no_index, no_index}, {}, 0, 0});
            }
            return place_of[qubit];
        };
        for (uint32_t start : colex.stars(0)[vertex]) {
            if (place_of[start] != no_index) continue;
            for (uint32_t place = reach(start), level_end = place; place < tables.qubits.size(); ++place) {
                if (place == level_end) level_end = static_cast<uint32_t>(tables.qubits.size());
                tables.qubits[place].level_end = level_end;
                const uint32_t qubit = tables.qubits[place].qubit;
                std::vector<std::pair<uint32_t, uint32_t>> across;
                for (ColorSet colors : face_colors) {
                    const uint32_t face = colex.face(qubit, colors);
                    if (colex.is_outer(2, face)) continue;
                    const auto both = colex.stars(2)[face];
                    across.emplace_back(reach(both[0] ^ both[1] ^ qubit), restrictions.toric_qubit(face));
                }
                std::ranges::sort(across);
                for (size_t i = 0; i < across.size(); ++i) {
                    std::tie(tables.qubits[place].neighbors[i], tables.qubits[place].faces[i]) = across[i];
                }
            }
            tables.are_always_solvable &=
                has_no_other_loops(colex, color, std::span(tables.qubits).subspan(tables.starts.back()));
            tables.starts.push_back(static_cast<uint32_t>(tables.qubits.size()));
        }
        for (uint32_t qubit : colex.stars(0)[vertex]) place_of[qubit] = no_index;
    }
    const auto degree = [&](uint32_t place) {
        return place == no_index
                   ? 0
                   : SideQubit::most_neighbors - std::ranges::count(tables.qubits[place].neighbors, no_index);
    };
    for (SideQubit& qubit : tables.qubits) {
        qubit.quorum = (degree(qubit.neighbors[0]) + degree(qubit.neighbors[1]) + degree(qubit.neighbors[2])) / 2 + 1;
    }
    return tables;
}

}  // namespace chromasweep
