#include "lattices/complexes/colex.h"

#include <algorithm>
#include <utility>

namespace chromasweep {

std::vector<ColorSet> color_sets(int dimension, int size) {
    std::vector<ColorSet> sets;
    for (ColorSet set = 0; set < 2U << dimension; ++set) {
        if (std::popcount(set) == size) sets.push_back(set);
    }
    return sets;
}

Colex::Colex(int dimension, std::span<const uint32_t> simplices, const std::vector<uint8_t>& colors,
             std::shared_ptr<const Space> space, std::vector<uint32_t> boundaries)
    : dimension_(dimension),
      stars_(dimension),
      colors_(dimension),
      faces_(all_colors()),
      space_(std::move(space)),
      boundaries_(std::move(boundaries)),
      is_outer_(dimension) {
    std::ranges::sort(boundaries_);
    is_outer_[0].resize(colors.size());
    for (uint32_t vertex : boundaries_) is_outer_[0][vertex] = true;
    const size_t corners = dimension + 1;
    const size_t tops = simplices.size() / corners;
    for (ColorSet set = 1; set < all_colors(); ++set) faces_[set].resize(tops);
    Csr vertices_of(static_cast<uint32_t>(colors.size()));
    vertices_of.entries.reserve(simplices.size());
    for (size_t top = 0; top < tops; ++top) {
        vertices_of.add_row(simplices.subspan(top * corners, corners));
        for (uint32_t vertex : vertices_of[top]) faces_[1U << colors[vertex]][top] = vertex;
    }
    stars_[0] = vertices_of.transposed();
    for (uint8_t color : colors) colors_[0].push_back(1U << color);
    for (int k = 1; k < dimension; ++k) number_simplices(k);
}

// Every k-simplex is a (k-1)-simplex joined with a vertex of a higher color, in exactly one way.
void Colex::number_simplices(int k) {
    const Csr& parents = stars_[k - 1];
    Csr& stars = stars_[k] = Csr(parents.columns);
    stars.entries.reserve(color_sets(dimension_, k + 1).size() * parents.columns);
    std::vector<uint64_t> tops;  // Each under its apex.
    for (uint32_t parent = 0; parent < parents.rows(); ++parent) {
        const ColorSet parent_colors = colors_[k - 1][parent];
        tops.clear();
        for (ColorSet color = std::bit_floor(parent_colors) * 2; color < all_colors(); color *= 2) {
            for (uint32_t top : parents[parent]) tops.push_back(uint64_t{faces_[color][top]} << 32 | top);
        }
        std::ranges::sort(tops);
        for (size_t i = 0; i < tops.size(); ++i) {
            const auto apex = static_cast<uint32_t>(tops[i] >> 32);
            const ColorSet colors = parent_colors | colors_[0][apex];
            stars.entries.push_back(static_cast<uint32_t>(tops[i]));
            faces_[colors][stars.entries.back()] = stars.rows();
            if (i + 1 < tops.size() && tops[i + 1] >> 32 == apex) continue;
            stars.end_row();
            colors_[k].push_back(colors);
            is_outer_[k].push_back(is_outer_[k - 1][parent] && is_outer_[0][apex]);
        }
    }
}

RestrictedLattice restricted_lattice(const Colex& colex, ColorSet colors, int top) {
    RestrictedLattice lattice;
    CellComplex& complex = lattice.complex;
    complex.space = colex.space();
    complex.boundaries = colex.boundaries();
    const int color_count = std::popcount(colors);
    for (int k = 0; k <= top && k < color_count; ++k) {
        std::vector<uint32_t> simplices;
        std::vector<uint32_t>& cell_of = lattice.cell_of.emplace_back(colex.count(k), no_index);
        for (uint32_t simplex = 0; simplex < colex.count(k); ++simplex) {
            if (colex.colors(k, simplex) & ~colors || (k > 0 && colex.is_outer(k, simplex))) continue;
            cell_of[simplex] = static_cast<uint32_t>(simplices.size());
            simplices.push_back(simplex);
        }
        if (k == 0) {
            complex.set_vertices(std::move(simplices));
            continue;
        }
        Csr boundary(complex.cells(k - 1));
        boundary.offsets.reserve(simplices.size() + 1);
        boundary.entries.reserve(simplices.size() * (k + 1));
        for (uint32_t simplex : simplices) {
            const ColorSet own = colex.colors(k, simplex);
            for (ColorSet color = std::bit_floor(own); color != 0; color /= 2) {
                const uint32_t facet =
                    own & color ? lattice.cell_of[k - 1][colex.face(k, simplex, own ^ color)] : no_index;
                if (facet != no_index) boundary.entries.push_back(facet);
            }
            boundary.end_row();
        }
        complex.boundary.push_back(std::move(boundary));
    }
    if (top == color_count) {
        const int k = colex.dimension() - color_count;
        Csr links(complex.cells(top - 1));
        for (uint32_t simplex = 0; simplex < colex.count(k); ++simplex) {
            if (colex.colors(k, simplex) & colors) continue;
            for (uint32_t top_simplex : colex.stars(k)[simplex]) {
                links.entries.push_back(lattice.cell_of[top - 1][colex.face(top_simplex, colors)]);
            }
            links.end_row();
        }
        complex.boundary.push_back(std::move(links));
    }
    return lattice;
}

}  // namespace chromasweep
