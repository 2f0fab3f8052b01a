// The matching's dual variables: regions that flood the graph, and the times at which they reach nodes or each other.
#include "host/graphs/matching.h"

namespace chromasweep {

Matching::Matching(DecodingGraph graph)
    : GraphDecoder(std::move(graph), 1U << 12),
      pairs_(graph_),
      nodes_(graph_.nodes() + 1),
      is_touched_(nodes_.size()),
      region_of_defect_(graph_.nodes()) {
    is_touched_[graph_.boundary()] = 1;
    nodes_[graph_.boundary()] = {wall, graph_.boundary()};
}

Matching::Matching(const ToricProblem& problem)
    : Matching(DecodingGraph(problem.checks, integer_weights(problem.error_probabilities, 1U << 16))) {}

std::optional<Indices> Matching::decode(const Indices& defects) {
    if (defects.size() % 2 != 0 && !graph_.has_boundary()) return std::nullopt;
    if (std::optional<Indices> edges = pair_neighbors(defects)) return edges;
    reset(defects);
    while (trees_ > 0) {
        if (queue_.empty()) return std::nullopt;
        const auto [time, subject, is_region] = queue_.pop();
        int64_t& due = is_region ? regions_[subject].due : nodes_[subject].due;
        if (due != time) continue;
        due = never;
        if (is_region) {
            shrink(subject);
        } else {
            look_around(subject);
        }
    }
    return matched_edges();
}

void Matching::reset(const Indices& defects) {
    for (uint32_t node : touched_) {
        nodes_[node] = {};
        is_touched_[node] = 0;
    }
    touched_ = defects;
    is_sparse_ = defects.size() < graph_.nodes() / 32;
    regions_.assign(wall + 1 + defects.size(), {});
    last_member_.assign(regions_.size(), no_index);
    children_.clear();
    paths_.clear();
    members_.clear();
    queue_.reset();
    trees_ = defects.size();
    visit_ = 0;
    for (uint32_t region = wall + 1; region < regions_.size(); ++region) {
        const uint32_t node = defects[region - wall - 1];
        graph_.prefetch_arcs(node);
        is_touched_[node] = 1;
        nodes_[node].top = region_of_defect_[node] = region;
        nodes_[node].source = regions_[region].last_node = node;
        join_tree(region, region, 1);
    }
    for (uint32_t node : defects) schedule(node);
}

inline int64_t Matching::contact_time(const Node& node, const DecodingGraph::Arc& arc) const {
    const Region& here = regions_[node.top];
    if (is_sparse_ && !is_touched_[arc.to]) return here.slope > 0 ? arc.length - here.base - node.offset : never;
    const Node& other = nodes_[arc.to];
    const Region& there = regions_[other.top];
    const int speed = here.slope + there.slope;
    const int64_t gap = arc.length - here.base - node.offset - there.base - other.offset;
    return speed <= 0 || node.top == other.top ? never : gap >> (speed - 1);
}

void Matching::schedule(uint32_t node) {
    int64_t time = never;
    for (const DecodingGraph::Arc& arc : graph_.arcs(node)) time = std::min(time, contact_time(nodes_[node], arc));
    schedule_at(node, time);
}

// An event may come early, and then finds nothing to do. So only a change that speeds up a contact needs a new one.
void Matching::schedule_at(uint32_t node, int64_t time) {
    if (time >= nodes_[node].due) return;
    nodes_[node].due = time;
    queue_.push({time, node, false});
}

void Matching::look_around(uint32_t node) {
    int64_t next = never;
    for (const DecodingGraph::Arc& arc : graph_.arcs(node)) {
        const int64_t time = contact_time(nodes_[node], arc);
        if (time != queue_.now()) {
            next = std::min(next, time);
        } else if (top(arc.to) == unreached) {
            reach(node, arc.to, arc.edge);
        } else if (top(node) == unreached) {
            return reach(arc.to, node, arc.edge);
        } else {
            const Node& here = nodes_[node];
            const Node& there = nodes_[arc.to];
            const Link link{here.source, there.source, add_path({arc.edge, here.path, there.path})};
            touch(regions_[here.top].slope > 0 ? link : link.reversed());
            return schedule(node);
        }
    }
    schedule_at(node, next);
}

void Matching::reach(uint32_t from, uint32_t to, uint32_t edge) {
    const Node& origin = nodes_[from];
    Node& node = nodes_[to];
    Region& region = regions_[origin.top];
    node = {origin.top,       origin.source,   add_path({edge, origin.path, no_index}),
            region.last_node, -radius(region), node.due};
    region.last_node = to;
    touched_.push_back(to);
    is_touched_[to] = 1;
    schedule(to);
}

void Matching::schedule_shrinking(uint32_t index) {
    Region& region = regions_[index];
    region.due = region.base + (region.last_node == no_index ? 0 : nodes_[region.last_node].offset);
    queue_.push({region.due, index, true});
}

void Matching::shrink(uint32_t index) {
    Region& region = regions_[index];
    const uint32_t last = region.last_node;
    if (last == no_index) return shatter(index);
    Node& node = nodes_[last];
    if (node.source == last) {
        // A defect's region has shrunk to its node, where its parent and its child now touch.
        return form_blossom(
            {region.parent.to, region.match.to, add_path({no_index, region.parent.path, region.match.path})});
    }
    region.last_node = node.previous;
    node.top = unreached;
    node.offset = 0;
    schedule(last);
    schedule_shrinking(index);
}

void Matching::set_slope(uint32_t index, int slope) {
    Region& region = regions_[index];
    region.base = radius(region) - slope * queue_.now();
    region.slope = slope;
    region.due = never;
    if (slope < 0) schedule_shrinking(index);
}

template <class Visit>
void Matching::for_each_node(uint32_t index, Visit visit) {
    for (stack_.clear();; index = stack_.back(), stack_.pop_back()) {
        const Region& region = regions_[index];
        for (uint32_t node = region.last_node; node != no_index; node = nodes_[node].previous) visit(node);
        for (uint32_t i = 0; i < region.children; ++i) stack_.push_back(children_[region.first_child + i].region);
        if (stack_.empty()) return;
    }
}

void Matching::schedule_area(uint32_t region) {
    for_each_node(region, [&](uint32_t node) { schedule(node); });
}

void Matching::hand_over(uint32_t region, uint32_t top, int64_t shift) {
    for_each_node(region, [&](uint32_t node) {
        nodes_[node].top = top;
        nodes_[node].offset += shift;
    });
}

}  // namespace chromasweep
