#include "host/automata/pairing_geometry.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace chromasweep {
namespace {

/// A direction orients all edges, without cycles. The planes across the edges cut space into cones of directions that
/// orient them alike, and this returns the middles of the widest cones. They are found on a grid of whole numbers, so
/// that all machines agree.
std::vector<SiteOffset> directions_between(const std::set<SiteOffset>& edges, int dimension) {
    struct Cone {
        int64_t width = 0;
        SiteOffset middle = {};
    };
    const int64_t reach = dimension <= 2 ? 20 : dimension == 3 ? 8 : 3, side = 2 * reach + 1;
    std::map<std::vector<bool>, Cone> cones;
    for (int64_t number = 0; number < std::llround(std::pow(side, dimension)); ++number) {
        SiteOffset trial{};
        for (int64_t i = 0, rest = number; i < dimension; ++i, rest /= side) trial[i] = rest % side - reach;
        std::vector<bool> orientation;
        for (const SiteOffset& edge : edges) {
            const int64_t along = std::inner_product(edge.begin(), edge.end(), trial.begin(), int64_t{0});
            if (along != 0) orientation.push_back(along > 0);
        }
        if (orientation.size() < edges.size()) continue;
        Cone& cone = cones[orientation];
        ++cone.width;
        std::ranges::transform(cone.middle, trial, cone.middle.begin(), std::plus());
    }
    std::set<std::pair<int64_t, SiteOffset>, std::greater<>> by_width;
    for (const auto& [orientation, cone] : cones) by_width.emplace(cone.width, cone.middle);
    std::vector<SiteOffset> directions;
    for (const auto& [width, middle] : by_width) {
        // A sliver comes of edges that are parallel but for rounding.
        const bool is_sliver = 10 * width < by_width.begin()->first;
        if (!is_sliver && directions.size() < PairingGeometry::most_directions) directions.push_back(middle);
    }
    return directions;
}

/// The greatest distance from the first check of a component. On a torus, all checks see about the same.
uint32_t eccentricity(const Csr& neighbors) {
    std::vector<uint32_t> distances(neighbors.rows(), no_index), queue;
    for (uint32_t start = 0; start < distances.size(); ++start) {
        if (distances[start] != no_index) continue;
        distances[start] = 0;
        queue.assign(1, start);
        for (size_t next = 0; next < queue.size(); ++next) {
            for (uint32_t check : neighbors[queue[next]]) {
                if (distances[check] != no_index) continue;
                distances[check] = distances[queue[next]] + 1;
                queue.push_back(check);
            }
        }
    }
    return std::ranges::max(distances);
}

}  // namespace

PairingGeometry::PairingGeometry(const SiteGraph& graph) {
    const SiteGraph::Lists& neighbors = graph.lists(SiteKind::check, Link::neighbors);
    const auto color_of = [&](uint32_t check) -> ColorSet {
        const int color = graph.color(SiteKind::check, check);
        return color == no_color ? 0 : 1U << color;
    };
    std::map<ColorSet, std::set<SiteOffset>> edges;
    for (uint32_t check = 0; check < neighbors.sites.rows(); ++check) {
        ColorSet colors = color_of(check);
        for (uint32_t other : neighbors.sites[check]) colors |= color_of(other);
        std::set<SiteOffset>& own = edges[colors];
        for (size_t entry = neighbors.sites.offsets[check]; entry < neighbors.sites.offsets[check + 1]; ++entry)
            own.insert(neighbors.offsets[neighbors.offset_of[entry]]);
        most_neighbors = std::max<uint32_t>(most_neighbors, neighbors.sites[check].size());
    }
    for (const auto& [colors, own] : edges) {
        directions[colors] = directions_between(own, graph.dimension());
        direction_count = std::max<uint32_t>(direction_count, directions[colors].size());
    }
    diameter = eccentricity(neighbors.sites);
}

}  // namespace chromasweep
