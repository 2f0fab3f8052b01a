// A short cut for matching at low error rates, where most detection events come in adjacent pairs.
//
// Each defect is paired with its nearest neighbor or with the boundary, and gets half of that edge as its radius, or at
// the boundary all of it. If these balls touch nowhere else, they prove that no other matching is as light. So the
// answer is the blossom algorithm's, however that breaks ties.
#pragma once

#include "host/graphs/graph_decoder.h"
#include "host/graphs/short_cut.h"

namespace chromasweep {

class NeighborPairs {
public:
    explicit NeighborPairs(const DecodingGraph& graph) : is_defect_(graph.nodes() + 1), balls_(graph.nodes()) {}

    /// The matching's edges, or nothing if the proof fails or is not worth trying. With `slack`, it must hold even if
    /// any edges were lighter by so many 64ths.
    std::optional<Indices> find(const DecodingGraph& graph, const Indices& defects, uint32_t slack = 0);

private:
    struct Ball {
        uint32_t radius;
        DecodingGraph::Arc partner;
    };

    bool choose_partner(const DecodingGraph& graph, uint32_t node);
    bool touches_nothing_else(const DecodingGraph& graph, uint32_t node) const;
    int64_t least_length(uint32_t length) const { return length - ((uint64_t{length} * slack_ + 63) >> 6); }

    ShortCut short_cut_;

    // By node. The first is all zero between calls.
    Bits is_defect_;
    std::vector<Ball> balls_;

    // Of one call.
    uint32_t slack_ = 0;
    /// The defects whose balls may reach another node.
    Indices crowded_;
};

}  // namespace chromasweep
