#include "host/graphs/union_find.h"

#include <algorithm>
#include <utility>

namespace chromasweep {

// Clusters grow one unit at a time, so weights are coarse.
UnionFind::UnionFind(const ToricProblem& problem)
    : GraphDecoder({problem.checks, integer_weights(problem.error_probabilities, 8)}, 32),
      nodes_(graph_.nodes()),
      boundaries_(graph_.nodes()),
      growth_(graph_.edges()) {
    if (graph_.has_boundary()) throw std::logic_error("union-find takes no boundary");
}

std::optional<Indices> UnionFind::decode(const Indices& defects) {
    reset();
    for (uint32_t defect : defects) {
        root(defect);
        nodes_[defect].is_defect = nodes_[defect].is_odd = true;
        enqueue(defect);
    }
    // The odd clusters with the smallest boundary grow together, and then fuse with what they have reached.
    while (queued_ > 0) {
        while (buckets_[smallest_].empty()) ++smallest_;
        growing_.swap(buckets_[smallest_]);
        queued_ -= growing_.size();
        full_.clear();
        for (uint32_t cluster : growing_) {
            if (nodes_[cluster].bucket != smallest_) continue;
            nodes_[cluster].bucket = no_index;
            if (boundaries_[cluster].empty()) return std::nullopt;
            grow(cluster);
        }
        for (const FullEdge& full : full_) fuse(full);
        for (uint32_t cluster : growing_) enqueue(root(cluster));
        growing_.clear();
    }
    return peel();
}

void UnionFind::reset() {
    for (uint32_t node : touched_) {
        nodes_[node] = {};
        for (const DecodingGraph::Arc& arc : graph_.arcs(node)) growth_[arc.edge] = 0;
    }
    touched_.clear();
    growing_.clear();
    for (Indices& bucket : buckets_) bucket.clear();
    smallest_ = queued_ = 0;
}

uint32_t UnionFind::root(uint32_t node) {
    if (nodes_[node].parent == no_index) {
        nodes_[node].parent = node;
        boundaries_[node].assign(1, node);
        touched_.push_back(node);
    }
    while (nodes_[node].parent != node) node = nodes_[node].parent = nodes_[nodes_[node].parent].parent;
    return node;
}

void UnionFind::enqueue(uint32_t cluster) {
    Node& node = nodes_[cluster];
    if (!node.is_odd || node.bucket != no_index) return;
    node.bucket = 0;
    std::erase_if(boundaries_[cluster], [&](uint32_t member) {
        const auto open =
            std::ranges::count_if(graph_.arcs(member), [&](const auto& arc) { return growth_[arc.edge] < arc.length; });
        node.bucket += open;
        return open == 0;
    });
    if (node.bucket >= buckets_.size()) buckets_.resize(node.bucket + 1);
    buckets_[node.bucket].push_back(cluster);
    smallest_ = std::min<size_t>(smallest_, node.bucket);
    ++queued_;
}

void UnionFind::grow(uint32_t cluster) {
    for (uint32_t node : boundaries_[cluster]) {
        for (const DecodingGraph::Arc& arc : graph_.arcs(node)) {
            if (growth_[arc.edge] == arc.length) continue;
            if (++growth_[arc.edge] == arc.length) full_.push_back({node, arc.to, arc.edge});
        }
    }
}

void UnionFind::fuse(const FullEdge& full) {
    uint32_t large = root(full.from);
    uint32_t small = root(full.to);
    if (large == small) return;
    if (nodes_[large].size < nodes_[small].size) std::swap(large, small);
    nodes_[small].parent = large;
    nodes_[large].size += nodes_[small].size;
    nodes_[large].is_odd ^= nodes_[small].is_odd;
    nodes_[large].bucket = nodes_[small].bucket = no_index;
    boundaries_[large].insert(boundaries_[large].end(), boundaries_[small].begin(), boundaries_[small].end());
    for (const auto& [end, other] : {std::pair{full.from, full.to}, std::pair{full.to, full.from}}) {
        ++nodes_[end].degree;
        nodes_[end].edges ^= full.edge;
        nodes_[end].neighbors ^= other;
    }
}

/// Takes leaves off the forest. A leaf that is a defect passes it on along its edge.
Indices UnionFind::peel() {
    Indices correction;
    for (uint32_t start : touched_) {
        for (uint32_t index = start; nodes_[index].degree == 1; index = nodes_[index].neighbors) {
            Node& leaf = nodes_[index];
            Node& stem = nodes_[leaf.neighbors];
            if (leaf.is_defect) correction.push_back(leaf.edges);
            leaf.degree = 0;
            --stem.degree;
            stem.is_defect ^= leaf.is_defect;
            stem.edges ^= leaf.edges;
            stem.neighbors ^= index;
        }
    }
    return correction;
}

}  // namespace chromasweep
