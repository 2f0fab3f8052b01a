// The lattices that have names, and how the periodic ones are built. Their numbering is part of the file formats.
#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>

#include "lattices/base/refuse.h"
#include "lattices/complexes/bounded_lattices.h"

namespace chromasweep {
namespace {

using Site = std::array<int, 4>;

Site operator+(Site a, const Site& b) {
    for (size_t i = 0; i < a.size(); ++i) a[i] += b[i];
    return a;
}

int coordinate_sum(const Site& site) {
    return std::accumulate(site.begin(), site.end(), 0);
}

std::vector<Site> unit_steps(int dimension) {
    std::vector<Site> steps(dimension, Site{});
    for (int i = 0; i < dimension; ++i) steps[i][i] = 1;
    return steps;
}

/// The vertices of a periodic box of unit cells, numbered cell by cell with x running fastest. A centered cell has a
/// corner and then a center, in doubled coordinates.
class Grid {
public:
    Grid(int dimension, int size, bool is_centered = false)
        : dimension_(dimension), size_(size), centered_(is_centered ? 1 : 0), side_(size << centered_) {
        for (Site corner{};;) {
            sites.push_back(corner);
            if (is_centered) sites.push_back(corner + Site{1, 1, dimension > 2 ? 1 : 0});
            int axis = 0;
            while (axis < dimension && (corner[axis] += 1 << centered_) == side_) corner[axis++] = 0;
            if (axis == dimension) return;
        }
    }

    /// The number of a site that lies at most one period outside the box.
    uint32_t operator[](const Site& site) const {
        int cell = 0;
        for (int i = dimension_ - 1; i >= 0; --i) {
            cell = cell * size_ + ((site[i] + (site[i] < 0 ? side_ : 0) - (site[i] >= side_ ? side_ : 0)) >> centered_);
        }
        return cell << centered_ | (site[0] & centered_);
    }

    std::shared_ptr<const Space> space() const {
        std::vector<Point> coordinates(sites.size(), Point{});
        for (size_t i = 0; i < sites.size(); ++i) std::ranges::copy(sites[i], coordinates[i].begin());
        std::vector<Point> periods(dimension_, Point{});
        for (int i = 0; i < dimension_; ++i) periods[i][i] = side_;
        return std::make_shared<Space>(std::move(coordinates), std::move(periods));
    }

    Lattice colex(const std::vector<uint32_t>& simplices, const std::function<int(const Site&)>& color_of) const {
        std::vector<uint8_t> colors(sites.size());
        std::ranges::transform(sites, colors.begin(), color_of);
        return {dimension_, 0, std::make_shared<Colex>(dimension_, simplices, colors, space()), nullptr};
    }

    CellComplex vertices() const {
        std::vector<uint32_t> points(sites.size());
        std::iota(points.begin(), points.end(), 0);
        CellComplex complex;
        complex.space = space();
        complex.set_vertices(std::move(points));
        return complex;
    }

    std::vector<Site> sites;

private:
    int dimension_;
    int size_;
    int centered_;
    int side_;
};

/// From every vertex, one simplex for each order in which the generators can be walked.
std::vector<uint32_t> kuhn_simplices(const Grid& grid, const std::vector<Site>& generators) {
    std::vector<uint32_t> simplices;
    std::vector<int> order(generators.size());
    std::iota(order.begin(), order.end(), 0);
    for (const Site& start : grid.sites) {
        do {
            Site corner = start;
            simplices.push_back(grid[corner]);
            for (int generator : order) simplices.push_back(grid[corner = corner + generators[generator]]);
        } while (std::ranges::next_permutation(order).found);
    }
    return simplices;
}

Lattice kuhn(int dimension, int size) {
    const Grid grid(dimension, size);
    return grid.colex(kuhn_simplices(grid, unit_steps(dimension)),
                      [&](const Site& site) { return coordinate_sum(site) % (dimension + 1); });
}

int bcc_color(const Site& site) {
    constexpr std::array color_of_sum{0, 2, 1, 3};
    return color_of_sum[coordinate_sum(site) % 4];
}

Lattice bcc(int size) {
    const Grid grid(3, size, true);
    return grid.colex(kuhn_simplices(grid, {{-1, 1, 1}, {1, -1, 1}, {1, 1, -1}}), bcc_color);
}

/// Squares with even corners, each cut into four triangles at its center.
Lattice square_octagon(int size) {
    const Grid grid(2, size, true);
    constexpr std::array<Site, 4> corners{{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}};
    std::vector<uint32_t> simplices;
    for (const Site& center : grid.sites) {
        if (center[0] % 2 == 0) continue;
        for (size_t i = 0; i < 4; ++i) {
            simplices.insert(simplices.end(),
                             {grid[center], grid[center + corners[i]], grid[center + corners[(i + 1) % 4]]});
        }
    }
    return grid.colex(simplices, [](const Site& site) { return site[0] % 2 ? 0 : 1 + coordinate_sum(site) / 2 % 2; });
}

/// A k-cell is a vertex and a set of k axes.
Lattice hypercubic(int dimension, int size) {
    const Grid grid(dimension, size);
    const std::vector<Site> steps = unit_steps(dimension);
    CellComplex complex = grid.vertices();
    for (int k = 1; k <= dimension; ++k) {
        const std::vector<ColorSet> facet_axes = color_sets(dimension - 1, k - 1);
        Csr boundary(complex.cells(k - 1));
        for (const Site& site : grid.sites) {
            for (ColorSet axes : color_sets(dimension - 1, k)) {
                for (int axis = 0; axis < dimension; ++axis) {
                    if (!(axes >> axis & 1)) continue;
                    const auto kind = std::ranges::find(facet_axes, axes ^ (1U << axis)) - facet_axes.begin();
                    for (const Site& corner : {site, site + steps[axis]}) {
                        boundary.entries.push_back(static_cast<uint32_t>(grid[corner] * facet_axes.size() + kind));
                    }
                }
                boundary.end_row();
            }
        }
        complex.boundary.push_back(std::move(boundary));
    }
    return {dimension, 0, nullptr, std::make_shared<CellComplex>(std::move(complex))};
}

/// The RGB restriction of bcc without its RG edges: the two triangles at each such edge fuse into a rhombus.
Lattice rhombic(int size) {
    const RestrictedLattice rgb = restricted_lattice(*bcc(size).colex, 0b0111, 3);
    const CellComplex& triangles = rgb.complex;
    const Csr triangles_at = triangles.boundary[2].transposed();
    const auto is_rg = [&](uint32_t edge) { return triangles_at[edge].size() == 2; };

    CellComplex complex;
    complex.space = triangles.space;
    complex.set_vertices(triangles.points);
    Csr edges(complex.cells(0));
    std::vector<uint32_t> edge_of(triangles.cells(1), no_index);
    for (uint32_t edge = 0; edge < triangles.cells(1); ++edge) {
        if (is_rg(edge)) continue;
        edge_of[edge] = edges.rows();
        edges.add_row(triangles.boundary[1][edge]);
    }
    Csr rhombi(edges.rows());
    std::vector<uint32_t> rhombus_of(triangles.cells(2));
    for (uint32_t edge = 0; edge < triangles.cells(1); ++edge) {
        if (!is_rg(edge)) continue;
        for (uint32_t triangle : triangles_at[edge]) {
            rhombus_of[triangle] = rhombi.rows();
            for (uint32_t side : triangles.boundary[2][triangle]) {
                if (side != edge) rhombi.entries.push_back(edge_of[side]);
            }
        }
        rhombi.end_row();
    }
    Csr dodecahedra(rhombi.rows());
    for (uint32_t cell = 0; cell < triangles.cells(3); ++cell) {
        std::vector<uint32_t> faces;
        for (uint32_t triangle : triangles.boundary[3][cell]) faces.push_back(rhombus_of[triangle]);
        std::ranges::sort(faces);
        faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
        dodecahedra.add_row(faces);
    }
    for (Csr* boundary : {&edges, &rhombi, &dodecahedra}) complex.boundary.push_back(std::move(*boundary));
    return {3, 0, nullptr, std::make_shared<CellComplex>(std::move(complex))};
}

struct BuiltIn {
    int dimension;
    bool is_colex = true;
    int smallest_size;
    int size_step;
    /// From this size on it has every kind of vertex. Zero stands for the smallest.
    int representative_size = 0;
    double vertices;  // This and `cells` are for each L^dimension.
    double cells = 0;
    /// In place of `cells`, for a lattice with boundaries.
    double (*exact_cells)(double distance) = nullptr;
    Lattice (*build)(int size);
};

const std::map<std::string, BuiltIn>& built_ins() {
    // clang-format off
    static const std::map<std::string, BuiltIn> lattices{
        {"bcc", {.dimension = 3, .smallest_size = 4, .size_step = 2, .vertices = 2, .cells = 12, .build = bcc}},
        {"square-octagon", {.dimension = 2, .smallest_size = 4, .size_step = 2, .vertices = 2, .cells = 4,
                            .build = square_octagon}},
        {"hexagonal", {.dimension = 2, .smallest_size = 3, .size_step = 3, .vertices = 1, .cells = 2,
                       .build = [](int size) { return kuhn(2, size); }}},
        {"kuhn-4d", {.dimension = 4, .smallest_size = 5, .size_step = 5, .vertices = 1, .cells = 24,
                     .build = [](int size) { return kuhn(4, size); }}},
        {"square", {.dimension = 2, .is_colex = false, .smallest_size = 3, .size_step = 1, .vertices = 1, .cells = 2,
                    .build = [](int size) { return hypercubic(2, size); }}},
        {"cubic", {.dimension = 3, .is_colex = false, .smallest_size = 3, .size_step = 1, .vertices = 1, .cells = 3,
                   .build = [](int size) { return hypercubic(3, size); }}},
        {"rhombic", {.dimension = 3, .is_colex = false, .smallest_size = 4, .size_step = 2, .vertices = 1.5, .cells = 4,
                     .build = rhombic}},
        {"tetrahedral", {.dimension = 3, .smallest_size = 3, .size_step = 2, .representative_size = 11,
                         .vertices = 1.0 / 12, .exact_cells = [](double d) { return (d * d * d + d) / 2; },
                         .build = [](int d) { return simplex_lattice(3, d); }}},
        {"triangular", {.dimension = 2, .smallest_size = 3, .size_step = 2, .representative_size = 11,
                        .vertices = 0.375, .exact_cells = [](double d) { return (3 * d * d + 1) / 4; },
                        .build = [](int d) { return simplex_lattice(2, d); }}},
        {"triangular-488", {.dimension = 2, .smallest_size = 3, .size_step = 2, .representative_size = 11,
                            .vertices = 0.25, .exact_cells = [](double d) { return (d * d + 2 * d - 1) / 2; },
                            .build = triangular_488_lattice}},
    };
    // clang-format on
    return lattices;
}

}  // namespace

std::vector<std::string_view> built_in_lattice_names() {
    std::vector<std::string_view> names;
    for (const auto& [name, lattice] : built_ins()) names.emplace_back(name);
    return names;
}

int smallest_size(const std::string& name) {
    return built_ins().at(name).smallest_size;
}

int representative_size(const std::string& name) {
    return std::max(built_ins().at(name).representative_size, smallest_size(name));
}

LatticeOutline built_in_outline(const std::string& name, int64_t size) {
    const BuiltIn& lattice = built_ins().at(name);
    if (size < lattice.smallest_size || (size - lattice.smallest_size) % lattice.size_step != 0) {
        const int first = lattice.smallest_size;
        refuse("the {} lattice degenerates at size {}; the sizes that work are {}, {}, {}, ...", name, size, first,
               first + lattice.size_step, first + 2 * lattice.size_step);
    }
    const double volume = std::pow(static_cast<double>(size), lattice.dimension);
    const double cells = lattice.exact_cells ? lattice.exact_cells(static_cast<double>(size)) : lattice.cells * volume;
    if (cells > static_cast<double>(max_qubits)) {
        refuse("the {} lattice of size {} has {:.3g} cells, past the limit of {}", name, size, cells, max_qubits);
    }
    return {lattice.dimension, lattice.is_colex, static_cast<uint64_t>(lattice.vertices * volume),
            static_cast<uint64_t>(cells), lattice.exact_cells != nullptr};
}

Lattice built_in_lattice(const std::string& name, int size) {
    built_in_outline(name, size);
    Lattice lattice = built_ins().at(name).build(size);
    lattice.size = size;
    lattice.name = name;
    return lattice;
}

}  // namespace chromasweep
