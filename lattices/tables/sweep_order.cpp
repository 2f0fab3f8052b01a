#include "lattices/tables/sweep_order.h"

#include <algorithm>
#include <cmath>

namespace chromasweep {
namespace {

/// The vertices level by level, from the highest to the lowest. Rounding keeps a level in the order of its numbers.
std::vector<uint32_t> from_the_top(const CellComplex& complex, const Point& direction) {
    constexpr uint32_t levels = 1U << 20;
    const std::vector<double> phases = complex.torus->phases(direction);
    std::vector<uint64_t> ranked(complex.cells(0));
    for (uint32_t vertex = 0; vertex < ranked.size(); ++vertex) {
        const uint64_t level = std::llround(phases[complex.points[vertex]] * levels) % levels;
        ranked[vertex] = (levels - level) << 32 | vertex;
    }
    std::ranges::sort(ranked);
    return {ranked.begin(), ranked.end()};
}

/// The seam is found from the tables, so the order is right whatever the levels are.
SweepOrder order_toward(const CellComplex& complex, const SweepTables& tables, uint32_t direction) {
    std::vector<SweepTurn> rest;
    rest.reserve(complex.cells(0));
    SweepOrder order;
    order.turns.reserve(complex.cells(0));
    std::vector<bool> has_read(complex.cells(0));
    for (uint32_t vertex : from_the_top(complex, complex.torus->directions()[direction])) {
        const SweepStencil& stencil = tables.stencil(direction, vertex);
        const bool can_flip = std::ranges::all_of(std::span(tables.row(stencil).neighbors(), stencil.neighbors),
                                                  [&](int32_t offset) -> bool { return has_read[vertex + offset]; });
        (can_flip ? rest : order.turns).push_back({vertex, tables.sites[vertex]});
        has_read[vertex] = true;
    }
    order.seam = static_cast<uint32_t>(order.turns.size());
    order.turns.insert(order.turns.end(), rest.begin(), rest.end());
    order.turn_of.resize(order.turns.size());
    for (uint32_t turn = 0; turn < order.turns.size(); ++turn) order.turn_of[order.turns[turn].vertex] = turn;
    return order;
}

}  // namespace

std::vector<SweepOrder> make_sweep_orders(const CellComplex& complex, const SweepTables& tables) {
    std::vector<SweepOrder> orders(tables.directions);
    for (uint32_t i = 0; i < tables.directions; ++i) orders[i] = order_toward(complex, tables, i);
    return orders;
}

}  // namespace chromasweep
