// The union-find decoder (Delfosse and Nickerson, arXiv:1709.06218), with weighted growth and peeling.
#pragma once

#include "host/graphs/graph_decoder.h"

namespace chromasweep {

class UnionFind final : public GraphDecoder {
public:
    explicit UnionFind(const ToricProblem& problem);

    std::optional<Indices> decode(const Indices& defects) override;

private:
    struct Node {
        uint32_t parent = no_index;  // no_index until a cluster reaches the node.
        bool is_defect = false;
        // The spanning forest, as the number and the XOR of the node's edges and neighbors in it.
        uint32_t degree = 0;
        uint32_t edges = 0;
        uint32_t neighbors = 0;
        // For a root.
        bool is_odd = false;
        uint32_t size = 1;
        uint32_t bucket = no_index;
    };

    struct FullEdge {
        uint32_t from;
        uint32_t to;
        uint32_t edge;
    };

    void reset();
    uint32_t root(uint32_t node);
    void enqueue(uint32_t cluster);
    void grow(uint32_t cluster);
    void fuse(const FullEdge& full);
    Indices peel();

    // Of one shot.
    std::vector<Node> nodes_;
    std::vector<Indices> boundaries_;  // For a root: its nodes with an edge that is not yet full.
    std::vector<uint32_t> growth_;     // By edge.
    std::vector<uint32_t> touched_;
    std::vector<FullEdge> full_;
    std::vector<Indices> buckets_;  // Odd clusters, by how many edges they would grow.
    std::vector<uint32_t> growing_;
    size_t smallest_ = 0;
    size_t queued_ = 0;
};

}  // namespace chromasweep
