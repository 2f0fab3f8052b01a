// Turns a user's list of simplices into a colex, or says which simplex stands in the way.
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lattices/base/refuse.h"
#include "lattices/complexes/lattice.h"

namespace chromasweep {
namespace {

constexpr uint8_t no_color = 255;

/// The simplices as given, and how they are glued. A corner is an index into `vertices`.
class Gluing {
public:
    explicit Gluing(const LatticeDescription& description)
        : corners(description.dimension + 1),
          vertices(description.simplices),
          count(static_cast<uint32_t>(vertices.size() / corners)),
          boundaries(description.boundaries) {
        std::ranges::sort(boundaries);
    }

    bool is_boundary(uint32_t vertex) const { return std::ranges::binary_search(boundaries, vertex); }
    bool is_outer(std::span<const uint32_t> simplex) const {
        return std::ranges::all_of(simplex, [&](uint32_t vertex) { return is_boundary(vertex); });
    }

    std::span<const uint32_t> simplex(uint32_t index) const {
        return vertices.subspan(size_t{index} * corners, corners);
    }
    std::string name(uint32_t index) const {
        return fmt::format("simplex {} [{}]", index, fmt::join(simplex(index), ","));
    }

    /// Checks the vertices' numbers and returns how many there are.
    uint32_t count_vertices() const {
        std::vector<uint32_t> degree;
        for (uint32_t index = 0; index < count; ++index) {
            if (is_outer(simplex(index)))
                refuse("{} has only boundary vertices, so no check sees it; leave it out", name(index));
            for (uint32_t vertex : simplex(index)) {
                if (vertex >= vertices.size()) {
                    refuse("{} has vertex {}, but vertices must be numbered from 0 without gaps", name(index), vertex);
                }
                if (std::ranges::count(simplex(index), vertex) > 1) refuse("{} repeats vertex {}", name(index), vertex);
                if (vertex >= degree.size()) degree.resize(vertex + 1);
                if (++degree[vertex] > max_star && !is_boundary(vertex)) {
                    refuse("{}: vertex {} is in more than {} simplices, the limit", name(index), vertex, max_star);
                }
            }
        }
        if (const auto unused = std::ranges::find(degree, 0U); unused != degree.end()) {
            refuse("vertex {} is in no simplex; vertices must be numbered from 0 without gaps",
                   unused - degree.begin());
        }
        if (const auto twice = std::ranges::adjacent_find(boundaries); twice != boundaries.end()) {
            refuse("boundaries has vertex {} twice", *twice);
        }
        if (!boundaries.empty() && boundaries.back() >= degree.size()) {
            refuse("boundaries has vertex {}, which is in no simplex", boundaries.back());
        }
        return static_cast<uint32_t>(degree.size());
    }

    /// Finds the mirror image of each corner in the facet opposite to it. Where the lattice ends, it is its own.
    void glue() {
        using Facet = std::pair<std::array<uint32_t, max_dimension>, uint32_t>;
        std::vector<Facet> facets(vertices.size());
        for (uint32_t corner = 0; corner < vertices.size(); ++corner) {
            auto& [facet, owner] = facets[corner];
            facet.fill(no_index);
            std::ranges::remove_copy(simplex(corner / corners), facet.begin(), vertices[corner]);
            std::ranges::sort(facet);
            owner = corner;
        }
        std::ranges::sort(facets);
        mirror.resize(vertices.size());
        std::iota(mirror.begin(), mirror.end(), 0);
        std::string not_closed;
        for (size_t first = 0, end = 0; first < facets.size(); first = end) {
            for (end = first + 1; end < facets.size() && facets[end].first == facets[first].first; ++end) {
                for (size_t earlier = first; earlier < end; ++earlier) {
                    const uint32_t a = facets[earlier].second;
                    const uint32_t b = facets[end].second;
                    if (vertices[a] == vertices[b]) refuse("{} repeats simplex {}", name(b / corners), a / corners);
                    mirror[a] = b;
                    mirror[b] = a;
                }
            }
            const auto face = std::span(facets[first].first).first(corners - 1);
            if (end - first == 2 || (end - first == 1 && is_outer(face)) || !not_closed.empty()) continue;
            not_closed = fmt::format(
                "{}: its face [{}] is in {} simplices, but in a closed lattice each is in 2{}",
                name(facets[end - 1].second / corners), fmt::join(face, ","), end - first,
                end - first == 1 ? "; a lattice may end only at faces whose vertices are all in \"boundaries\"" : "");
        }
        if (!not_closed.empty()) refuse("{}", not_closed);
    }

    /// Walks from `start` across every facet whose opposite corner passes `cross`, and marks what it reaches.
    template <class Cross>
    void flood(uint32_t start, uint32_t mark, std::vector<uint32_t>& marks, Cross cross) const {
        std::vector<uint32_t> reached{start};
        marks[start] = mark;
        for (size_t next = 0; next < reached.size(); ++next) {
            for (uint32_t corner = reached[next] * corners; corner < (reached[next] + 1) * corners; ++corner) {
                const uint32_t neighbor = mirror[corner] / corners;
                if (marks[neighbor] == mark || !cross(corner)) continue;
                marks[neighbor] = mark;
                reached.push_back(neighbor);
            }
        }
    }

    const uint32_t corners;
    const std::span<const uint32_t> vertices;
    const uint32_t count;
    std::vector<uint32_t> boundaries;
    std::vector<uint32_t> mirror;
};

/// The first simplex fixes all colors: a corner has the color of its mirror image.
std::vector<uint8_t> spread_colors(const Gluing& gluing, uint32_t vertex_count) {
    std::vector<uint8_t> colors(vertex_count, no_color);
    for (uint32_t corner = 0; corner < gluing.corners; ++corner) colors[gluing.vertices[corner]] = corner;
    std::vector<uint32_t> marks(gluing.count, no_index);
    gluing.flood(0, 0, marks, [&](uint32_t corner) {
        uint8_t& color = colors[gluing.vertices[gluing.mirror[corner]]];
        if (color == no_color) color = colors[gluing.vertices[corner]];
        return true;
    });
    if (const auto apart = std::ranges::find(marks, no_index); apart != marks.end()) {
        refuse("{} is not connected to simplex 0", gluing.name(apart - marks.begin()));
    }
    return colors;
}

void check_colors(const Gluing& gluing, const std::vector<uint8_t>& colors, bool were_given) {
    for (uint32_t index = 0; index < gluing.count; ++index) {
        ColorSet seen = 0;
        for (uint32_t vertex : gluing.simplex(index)) {
            if (colors[vertex] >= gluing.corners) {
                refuse("colors[{}] is {}, but the colors are 0 to {}", vertex, colors[vertex], gluing.corners - 1);
            }
            if (seen >> colors[vertex] & 1) {
                if (were_given) refuse("{} has two vertices of color {}", gluing.name(index), colors[vertex]);
                refuse("{} cannot be colored: the lattice is not {}-colorable", gluing.name(index), gluing.corners);
            }
            seen |= 1U << colors[vertex];
        }
    }
}

/// The lift needs the link of every inner simplex to be a sphere. Links are checked to be connected, and by their Euler
/// characteristic. Up to three dimensions that is a proof.
void check_links(const Gluing& gluing, const Colex& colex) {
    const int d = colex.dimension();
    for (int k = 0; k < d - 1; ++k) {
        std::vector<uint32_t> marks(gluing.count, no_index);
        for (uint32_t simplex = 0; simplex < colex.count(k); ++simplex) {
            if (colex.is_outer(k, simplex)) continue;
            const auto star = colex.stars(k)[simplex];
            gluing.flood(star[0], simplex, marks, [&](uint32_t corner) {
                return !(colex.colors(0, gluing.vertices[corner]) & colex.colors(k, simplex));
            });
            for (uint32_t top : star) {
                if (marks[top] == simplex) continue;
                refuse("{} touches simplex {} where the lattice is pinched", gluing.name(top), star[0]);
            }
        }
    }
    std::vector<int> euler(colex.count(0));
    for (int k = 1; k <= d; ++k) {
        for (uint32_t simplex = 0; simplex < colex.count(k); ++simplex) {
            for (ColorSet color = 1; color < colex.all_colors(); color *= 2) {
                if (colex.colors(k, simplex) & color) euler[colex.face(k, simplex, color)] += k % 2 ? 1 : -1;
            }
        }
    }
    for (uint32_t vertex = 0; vertex < colex.count(0); ++vertex) {
        if (colex.is_outer(0, vertex) || euler[vertex] == (d % 2 ? 2 : 0)) continue;
        refuse("{}: the simplices around vertex {} do not form a ball", gluing.name(colex.stars(0)[vertex][0]), vertex);
    }
}

/// Checks that every simplex closes up on the torus, and returns the lattice's L.
int check_geometry(const Gluing& gluing, const Space& space) {
    double longest_edge = 0;
    for (uint32_t index = 0; index < gluing.count; ++index) {
        const auto simplex = gluing.simplex(index);
        for (uint32_t a : simplex) {
            for (uint32_t b : simplex) {
                if (space.wraps(a, b) != (space.wraps(simplex[0], a) ^ space.wraps(simplex[0], b))) {
                    refuse("{} winds around the torus: its edges must be shorter than half a period",
                           gluing.name(index));
                }
                const Point edge = space.displacement(a, b);
                if (a != b && dot(edge, edge) == 0) {
                    refuse("{}: vertices {} and {} have the same coordinates", gluing.name(index), a, b);
                }
                longest_edge = std::max(longest_edge, dot(edge, edge));
            }
        }
    }
    double longest_period = 0;
    for (const Point& period : space.periods()) longest_period = std::max(longest_period, dot(period, period));
    const double size = std::round(std::sqrt(longest_period / longest_edge));
    if (!(size <= gluing.count)) refuse("the periods are far longer than the lattice: they do not close it");
    return std::max(1, static_cast<int>(size));
}

/// The fewest qubits on an outer simplex of dimension d-2. In the usual codes, that string is the distance.
int shortest_outer_string(const Colex& colex) {
    const int k = colex.dimension() - 2;
    size_t shortest = SIZE_MAX;
    for (uint32_t simplex = 0; simplex < colex.count(k); ++simplex) {
        if (colex.is_outer(k, simplex)) shortest = std::min(shortest, colex.stars(k)[simplex].size());
    }
    return static_cast<int>(shortest < SIZE_MAX ? shortest : std::lround(std::pow(colex.count(k + 2), 1.0 / (k + 2))));
}

}  // namespace

Lattice checked_lattice(const LatticeDescription& description) {
    const int d = description.dimension;
    if (d < 2 || d > max_dimension) {
        refuse("a simplex must have 3 to {} vertices, but these have {}", max_dimension + 1, d + 1);
    }
    Gluing gluing(description);
    if (gluing.count == 0) refuse("there are no simplices");
    if (gluing.count > max_qubits >> std::max(0, d - 4) * 2) refuse("{} simplices are past the limit", gluing.count);
    const uint32_t vertices = gluing.count_vertices();
    for (const auto& [key, size] :
         {std::pair{"colors", description.colors.size()}, std::pair{"coordinates", description.coordinates.size()}}) {
        if (size != 0 && size != vertices) refuse("{} has {} entries, but there are {} vertices", key, size, vertices);
    }
    gluing.glue();
    std::vector<uint8_t> colors = spread_colors(gluing, vertices);
    if (!description.colors.empty()) colors = description.colors;
    check_colors(gluing, colors, !description.colors.empty());

    Lattice lattice{d, 0, nullptr, nullptr};
    std::shared_ptr<const Space> space;
    const bool has_boundaries = !gluing.boundaries.empty();
    if (has_boundaries && !description.periods.empty()) {
        refuse("a lattice with boundaries takes no periods; if it wraps around, leave out its coordinates too");
    }
    if (has_boundaries && !description.coordinates.empty()) {
        space =
            std::make_shared<Space>(Space::open(d, description.coordinates, gluing.boundaries, description.directions));
    } else if (has_boundaries && !description.directions.empty()) {
        refuse("there are directions but no coordinates");
    } else if (!description.periods.empty()) {
        if (description.coordinates.empty()) refuse("there are periods but no coordinates");
        if (std::ssize(description.periods) != d) {
            refuse("there are {} periods, but a torus in {} dimensions has {}", description.periods.size(), d, d);
        }
        space = std::make_shared<Space>(description.coordinates, description.periods, description.directions);
        lattice.size = check_geometry(gluing, *space);
    }
    lattice.colex = std::make_shared<Colex>(d, description.simplices, colors, space, gluing.boundaries);
    check_links(gluing, *lattice.colex);
    if (has_boundaries) lattice.size = shortest_outer_string(*lattice.colex);
    return lattice;
}

LatticeDescription describe(const Colex& colex) {
    LatticeDescription description;
    const int d = description.dimension = colex.dimension();
    for (uint32_t top = 0; top < colex.count(d); ++top) {
        for (int color = 0; color <= d; ++color) description.simplices.push_back(colex.face(top, 1U << color));
    }
    for (uint32_t vertex = 0; vertex < colex.count(0); ++vertex) {
        description.colors.push_back(std::countr_zero(colex.colors(0, vertex)));
    }
    description.boundaries = colex.boundaries();
    if (const auto& space = colex.space()) {
        description.coordinates = space->coordinates();
        description.periods = space->periods();
        if (space->directions() != natural_directions(d)) description.directions = space->directions();
    }
    return description;
}

}  // namespace chromasweep
