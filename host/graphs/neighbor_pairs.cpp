#include "host/graphs/neighbor_pairs.h"

#include <algorithm>

namespace chromasweep {

std::optional<Indices> NeighborPairs::find(const DecodingGraph& graph, const Indices& defects, uint32_t slack) {
    if (!short_cut_.is_worth_trying()) return std::nullopt;
    slack_ = slack;
    crowded_.clear();
    const auto is_mutual = [&](uint32_t node) {
        const DecodingGraph::Arc& arc = balls_[node].partner;
        return arc.to == graph.boundary() || balls_[arc.to].partner.edge == arc.edge;
    };
    for (uint32_t node : defects) is_defect_[node] = 1;
    const bool is_proven =
        std::ranges::all_of(defects, [&](uint32_t node) { return choose_partner(graph, node); }) &&
        std::ranges::all_of(defects, is_mutual) &&
        std::ranges::all_of(crowded_, [&](uint32_t node) { return touches_nothing_else(graph, node); });
    for (uint32_t node : defects) is_defect_[node] = 0;
    short_cut_.record(is_proven);
    if (!is_proven) return std::nullopt;
    Indices edges;
    edges.reserve(defects.size());
    for (uint32_t node : defects) {
        if (balls_[node].partner.to > node) edges.push_back(balls_[node].partner.edge);
    }
    return edges;
}

inline bool NeighborPairs::choose_partner(const DecodingGraph& graph, uint32_t node) {
    // The radius at which the ball would first touch another or the boundary, and below that the arc's place.
    uint64_t nearest = UINT64_MAX;
    // The two least radii at which it would touch anything, a node included.
    uint32_t first = UINT32_MAX, second = UINT32_MAX;
    const std::span<const DecodingGraph::Arc> arcs = graph.arcs(node);
    for (size_t place = 0; place < arcs.size(); ++place) {
        const DecodingGraph::Arc& arc = arcs[place];
        const uint32_t radius = arc.length >> is_defect_[arc.to];
        const uint64_t ruled_out = uint64_t{is_defect_[arc.to]} + (arc.to == graph.boundary() ? 1 : 0) - 1;
        nearest = std::min(nearest, uint64_t{radius} << 32 | place | ruled_out);
        second = std::min(second, std::max(first, radius));
        first = std::min(first, radius);
    }
    if (nearest == UINT64_MAX) return false;
    balls_[node] = {static_cast<uint32_t>(nearest >> 32), arcs[static_cast<uint32_t>(nearest)]};
    if (balls_[node].radius >= least_length(second)) crowded_.push_back(node);
    return true;
}

/// A ball may pass a neighbor that is no defect, but by less than half of any edge from there.
bool NeighborPairs::touches_nothing_else(const DecodingGraph& graph, uint32_t node) const {
    const Ball& ball = balls_[node];
    for (const DecodingGraph::Arc& arc : graph.arcs(node)) {
        if (arc.edge == ball.partner.edge) continue;
        const int64_t excess = ball.radius - least_length(arc.length);
        if (is_defect_[arc.to] || arc.to == graph.boundary()) {
            if (excess + (is_defect_[arc.to] ? balls_[arc.to].radius : 0) >= 0) return false;
        } else if (excess >= 0) {
            for (const DecodingGraph::Arc& next : graph.arcs(arc.to)) {
                const int64_t other = is_defect_[next.to] ? balls_[next.to].radius : excess;
                if (next.to != node && excess + other >= least_length(next.length)) return false;
            }
        }
    }
    return true;
}

}  // namespace chromasweep
