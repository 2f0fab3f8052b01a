#include "kernels/sweep/tables/sweep_order.h"

#include <algorithm>
#include <cmath>

namespace chromasweep {
namespace {

/// The vertices level by level, from the highest to the lowest. Within a level, those with one table come together,
/// which a processor can predict, and then in the order of their numbers.
std::vector<uint32_t> from_the_top(const std::vector<double>& heights, const SweepTables& tables, uint32_t direction) {
    constexpr uint32_t levels = 1U << 20;
    std::vector<std::pair<uint64_t, uint32_t>> ranked(heights.size());
    for (uint32_t vertex = 0; vertex < ranked.size(); ++vertex) {
        const uint64_t level = std::llround(heights[vertex] * levels) % levels;
        ranked[vertex] = {(levels - level) << 32 | tables.stencil(direction, vertex).table, vertex};
    }
    std::ranges::sort(ranked);
    std::vector<uint32_t> vertices(ranked.size());
    std::ranges::transform(ranked, vertices.begin(), [](const auto& item) { return item.second; });
    return vertices;
}

/// The seam is found from the tables, so the order is right whatever the levels are.
SweepOrder order_toward(const std::vector<double>& heights, const SweepTables& tables, uint32_t direction,
                        int32_t scale) {
    std::vector<SweepTurn> rest;
    rest.reserve(heights.size());
    SweepOrder order;
    order.turns.reserve(heights.size());
    std::vector<bool> has_read(heights.size());
    for (uint32_t vertex : from_the_top(heights, tables, direction)) {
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
    std::vector<uint32_t> row_of(tables.shapes, no_index);
    for (SweepTurn& turn : order.turns) {
        uint32_t& row = row_of[turn.site.shape];
        if (row == no_index) {
            row = static_cast<uint32_t>(order.offsets.size());
            const StencilRow<SweepStencil> own = tables.row(tables.stencil(direction, turn.vertex));
            order.offsets.insert(order.offsets.end(), own.future_edges, own.neighbors() + own.counts.neighbors);
        }
        turn.row = row;
    }
    for (int32_t& offset : order.offsets) offset *= scale;
    order.offsets.resize(order.offsets.size() + size_t{3} * UINT8_MAX);
    return order;
}

}  // namespace

std::vector<SweepOrder> make_sweep_orders(const SweepTables& tables, int32_t scale) {
    std::vector<SweepOrder> orders(tables.directions);
    for (uint32_t i = 0; i < tables.directions; ++i)
        orders[i] = order_toward(tables.compass->heights(i), tables, i, scale);
    return orders;
}

}  // namespace chromasweep
