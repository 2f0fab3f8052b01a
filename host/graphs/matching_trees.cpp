// The matching's primal steps: growing alternating trees, augmenting, and forming and shattering blossoms.
#include <utility>

#include "host/graphs/matching.h"

namespace chromasweep {

/// The region at link.from is growing.
void Matching::touch(const Link& link) {
    const uint32_t tree = regions_[top(link.from)].tree;
    const uint32_t other = top(link.to);
    const uint32_t other_tree = regions_[other].tree;
    if (other_tree == tree) return form_blossom(link);
    const bool is_free = other == wall || (other_tree == no_index && regions_[other].match.to == graph_.boundary());
    if (other_tree == no_index && !is_free) {
        const uint32_t partner = top(regions_[other].match.to);
        regions_[other].parent = link.reversed();
        join_tree(other, tree, -1);
        join_tree(partner, tree, 1);
        return schedule_area(partner);
    }
    augment(link);
    if (!is_free) augment(link.reversed());
    if (is_free && other != wall) regions_[other].match = link.reversed();
    changed_.clear();
    dissolve(tree);
    if (!is_free) dissolve(other_tree);
    for (uint32_t region : changed_) schedule_area(region);
}

void Matching::join_tree(uint32_t region, uint32_t tree, int slope) {
    regions_[region].tree = tree;
    set_slope(region, slope);
    members_.push_back({region, last_member_[tree]});
    last_member_[tree] = static_cast<uint32_t>(members_.size() - 1);
}

/// Matches the region at link.from along the link, and swaps matched and unmatched links from there to the root.
void Matching::augment(Link link) {
    while (true) {
        const Link old = std::exchange(regions_[top(link.from)].match, link);
        if (old.to == no_index) return;
        Region& inner = regions_[top(old.to)];
        inner.match = inner.parent;
        link = inner.parent.reversed();
    }
}

void Matching::dissolve(uint32_t tree) {
    for (uint32_t member = last_member_[tree]; member != no_index; member = members_[member].next) {
        const uint32_t region = members_[member].region;
        if (regions_[region].tree != tree) continue;
        if (regions_[region].slope < 0) changed_.push_back(region);
        regions_[region].tree = no_index;
        set_slope(region, 0);
    }
    --trees_;
}

/// Climbs from two outer regions in turn, until one steps where the other has been.
uint32_t Matching::common_ancestor(uint32_t a, uint32_t b) {
    for (++visit_;; std::swap(a, b)) {
        if (a == no_index) continue;
        Region& region = regions_[a];
        if (std::exchange(region.visit, visit_) == visit_) return a;
        a = region.match.to == no_index ? no_index : top(regions_[top(region.match.to)].parent.to);
    }
}

void Matching::form_blossom(const Link& link) {
    const uint32_t ancestor = common_ancestor(top(link.from), top(link.to));
    const auto up = [&](uint32_t region) {
        return regions_[region].slope > 0 ? regions_[region].match : regions_[region].parent;
    };
    // The cycle runs from the ancestor down to one end of the link, across, and up again.
    const size_t first = children_.size();
    for (uint32_t region = top(link.from); region != ancestor; region = top(up(region).to)) {
        children_.push_back({top(up(region).to), up(region).reversed()});
    }
    std::reverse(children_.begin() + static_cast<ptrdiff_t>(first), children_.end());
    children_.push_back({top(link.from), link});
    for (uint32_t region = top(link.to); region != ancestor; region = top(up(region).to)) {
        children_.push_back({region, up(region)});
    }

    const auto blossom = static_cast<uint32_t>(regions_.size());
    Region& formed = regions_.emplace_back();
    formed.first_child = static_cast<uint32_t>(first);
    formed.children = static_cast<uint32_t>(children_.size() - first);
    formed.match = regions_[ancestor].match;
    join_tree(blossom, regions_[ancestor].tree, 1);
    changed_.clear();
    for (const Child& child : std::span(children_).subspan(first)) {
        Region& region = regions_[child.region];
        if (region.slope < 0) changed_.push_back(child.region);
        set_slope(child.region, 0);
        region.tree = no_index;
        region.blossom = blossom;
        hand_over(child.region, blossom, region.base);
    }
    for (uint32_t region : changed_) schedule_area(region);
}

/// Which child of the blossom holds the defect.
uint32_t Matching::place_in(uint32_t blossom, uint32_t defect) const {
    uint32_t child = region_of_defect_[defect];
    while (regions_[child].blossom != blossom) child = regions_[child].blossom;
    uint32_t place = 0;
    while (children_[regions_[blossom].first_child + place].region != child) ++place;
    return place;
}

/// An inner blossom has shrunk to nothing. The even way round its cycle stays in the tree, and the rest pair off.
void Matching::shatter(uint32_t blossom) {
    const Region old = regions_[blossom];
    const uint32_t size = old.children;
    const uint32_t entry = place_in(blossom, old.parent.from);
    const uint32_t ahead = (place_in(blossom, old.match.from) + size - entry) % size;
    const bool forward = ahead % 2 == 0;
    const uint32_t length = forward ? ahead : size - ahead;
    const auto child = [&](uint32_t step) -> const Child& {
        return children_[old.first_child + (forward ? entry + step : entry + size - step) % size];
    };
    const auto onward = [&](uint32_t step) {
        return forward ? child(step).to_next : child(step + 1).to_next.reversed();
    };

    regions_[blossom] = {};
    for (uint32_t step = 0; step < size; ++step) {
        const uint32_t index = child(step).region;
        Region& region = regions_[index];
        region.blossom = no_index;
        hand_over(index, index, -region.base);
        const bool is_even = step % 2 == 0;
        if (step > length) {
            region.match = is_even ? onward(step - 1).reversed() : onward(step);
            continue;
        }
        const Link back = step == 0 ? old.parent : onward(step - 1).reversed();
        region.parent = back;
        region.match = !is_even ? back : step == length ? old.match : onward(step);
        join_tree(index, old.tree, is_even ? -1 : 1);
    }
    for (uint32_t step = 0; step < size; ++step) {
        if (regions_[child(step).region].slope >= 0) schedule_area(child(step).region);
    }
}

Indices Matching::matched_edges() {
    // A blossom is numbered after its children, so its own match is known by the time that they are paired.
    Indices edges;
    for (auto index = static_cast<uint32_t>(regions_.size() - 1); index > wall; --index) {
        const Region& region = regions_[index];
        if (region.children > 0) {
            const uint32_t base = place_in(index, region.match.from);
            const auto child = [&](uint32_t step) {
                return children_[region.first_child + (base + step) % region.children];
            };
            regions_[child(0).region].match = region.match;
            for (uint32_t step = 1; step < region.children; step += 2) {
                regions_[child(step).region].match = child(step).to_next;
                regions_[child(step + 1).region].match = child(step).to_next.reversed();
            }
        } else if (region.match.from < region.match.to) {
            for (stack_.assign(1, region.match.path); !stack_.empty();) {
                const Path path = paths_[stack_.back()];
                stack_.pop_back();
                if (path.edge != no_index) edges.push_back(path.edge);
                if (path.left != no_index) stack_.push_back(path.left);
                if (path.right != no_index) stack_.push_back(path.right);
            }
        }
    }
    return edges;
}

}  // namespace chromasweep
