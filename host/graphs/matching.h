// Exact minimum-weight matching on the sparse decoding graph: Edmonds' blossom algorithm, with its dual variables as
// regions that grow and shrink on the graph. The idea is Higgott and Gidney's (arXiv:2303.15933).
//
// matching_regions.cpp moves the regions and finds when they touch. matching_trees.cpp decides what follows.
#pragma once

#include "host/graphs/event_queue.h"
#include "host/graphs/graph_decoder.h"
#include "host/graphs/neighbor_pairs.h"

namespace chromasweep {

class Matching final : public GraphDecoder {
public:
    explicit Matching(DecodingGraph graph);
    explicit Matching(const ToricProblem& problem);

    std::optional<Indices> decode(const Indices& defects) override;
    /// The same answer without growing regions, where NeighborPairs can prove it.
    std::optional<Indices> pair_neighbors(const Indices& defects, uint32_t slack = 0) {
        return pairs_.find(graph_, defects, slack);
    }

private:
    static constexpr int64_t never = INT64_MAX;
    /// Region 0 holds every node that no region has reached. It has radius 0 and never moves.
    static constexpr uint32_t unreached = 0;
    /// Region 1 is the boundary. It never moves either, and any number of regions can be matched to it.
    static constexpr uint32_t wall = 1;

    /// A set of edges: one edge and two earlier paths, any of which may be no_index. Paths never change, so a link can
    /// keep the one along which it was found, and no search is needed at the end.
    struct Path {
        uint32_t edge;
        uint32_t left;
        uint32_t right;
    };

    /// A shortest path between two defects, named by their nodes, whose regions touch.
    struct Link {
        uint32_t from = no_index;
        uint32_t to = no_index;
        uint32_t path = no_index;

        Link reversed() const { return {to, from, path}; }
    };

    struct Node {
        /// The outermost region that holds the node. It reaches past the node by its radius plus `offset`.
        uint32_t top = unreached;
        uint32_t source = no_index;
        uint32_t path = no_index;
        /// The node that the same region reached before this one.
        uint32_t previous = no_index;
        int64_t offset = 0;
        int64_t due = never;
    };

    /// A defect, or a blossom: an odd cycle of regions.
    struct Region {
        /// The radius is base + slope * now. Outer regions of a tree grow, inner ones shrink, and matched ones stand.
        int64_t base = 0;
        int32_t slope = 0;
        uint32_t last_node = no_index;
        int64_t due = never;
        uint32_t tree = no_index;
        uint32_t blossom = no_index;
        uint32_t first_child = 0;
        uint32_t children = 0;
        uint32_t visit = 0;
        /// An outer region's match is its parent in the tree. A root has none.
        Link match;
        /// For an inner region.
        Link parent;
    };

    struct Child {
        uint32_t region;
        Link to_next;
    };

    /// The regions that ever joined a tree, as a linked list. Some have left it since.
    struct Member {
        uint32_t region;
        uint32_t next;
    };

    // matching_regions.cpp
    void reset(const Indices& defects);
    void look_around(uint32_t node);
    void schedule(uint32_t node);
    void schedule_at(uint32_t node, int64_t time);
    void schedule_area(uint32_t region);
    void schedule_shrinking(uint32_t index);
    void reach(uint32_t from, uint32_t to, uint32_t edge);
    void shrink(uint32_t index);
    void set_slope(uint32_t index, int slope);
    void hand_over(uint32_t region, uint32_t top, int64_t shift);
    template <class Visit>
    void for_each_node(uint32_t index, Visit visit);
    int64_t contact_time(const Node& node, const DecodingGraph::Arc& arc) const;

    // matching_trees.cpp
    void touch(const Link& link);
    void join_tree(uint32_t region, uint32_t tree, int slope);
    void augment(Link link);
    void dissolve(uint32_t tree);
    uint32_t common_ancestor(uint32_t a, uint32_t b);
    void form_blossom(const Link& link);
    void shatter(uint32_t blossom);
    uint32_t place_in(uint32_t blossom, uint32_t defect) const;
    Indices matched_edges();

    uint32_t top(uint32_t node) const { return nodes_[node].top; }
    int64_t radius(const Region& region) const { return region.base + region.slope * queue_.now(); }
    uint32_t add_path(const Path& path) {
        paths_.push_back(path);
        return static_cast<uint32_t>(paths_.size() - 1);
    }

    NeighborPairs pairs_;

    // Of one shot.
    std::vector<Node> nodes_;
    std::vector<uint32_t> touched_;
    /// For each node. Among sparse defects most neighbors are not, and this stays in the cache where their Nodes do
    /// not.
    Bits is_touched_;
    bool is_sparse_ = false;
    std::vector<Region> regions_;
    std::vector<uint32_t> region_of_defect_;  // By node.
    std::vector<Child> children_;
    std::vector<Path> paths_;
    std::vector<Member> members_;
    std::vector<uint32_t> last_member_;  // By tree.
    std::vector<uint32_t> stack_;
    std::vector<uint32_t> changed_;
    EventQueue queue_;
    size_t trees_ = 0;
    uint32_t visit_ = 0;
};

}  // namespace chromasweep
