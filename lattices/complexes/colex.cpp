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
             std::shared_ptr<const Torus> torus)
    : dimension_(dimension), stars_(dimension), colors_(dimension), faces_(all_colors()), torus_(std::move(torus)) {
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
    std::vector<uint32_t> last_parent(count(0), no_index);
    std::vector<uint32_t> apexes;
    for (uint32_t parent = 0; parent < parents.rows(); ++parent) {
        const ColorSet parent_colors = colors_[k - 1][parent];
        apexes.clear();
        for (ColorSet color = std::bit_floor(parent_colors) * 2; color < all_colors(); color *= 2) {
            for (uint32_t top : parents[parent]) {
                const uint32_t apex = faces_[color][top];
                if (std::exchange(last_parent[apex], parent) != parent) apexes.push_back(apex);
            }
        }
        std::ranges::sort(apexes);
        for (uint32_t apex : apexes) {
            const ColorSet color = colors_[0][apex];
            const uint32_t* apex_of = faces_[color].data();
            uint32_t* simplex_of = faces_[parent_colors | color].data();
            const uint32_t simplex = stars.rows();
            for (uint32_t top : parents[parent]) {
                if (apex_of[top] != apex) continue;
                simplex_of[top] = simplex;
                stars.entries.push_back(top);
            }
            stars.end_row();
            colors_[k].push_back(parent_colors | color);
        }
    }
}

RestrictedLattice restricted_lattice(const Colex& colex, ColorSet colors, int top) {
    RestrictedLattice lattice;
    CellComplex& complex = lattice.complex;
    complex.torus = colex.torus();
    const int color_count = std::popcount(colors);
    for (int k = 0; k <= top && k < color_count; ++k) {
        std::vector<uint32_t> simplices;
        std::vector<uint32_t>& cell_of = lattice.cell_of.emplace_back(colex.count(k), no_index);
        for (uint32_t simplex = 0; simplex < colex.count(k); ++simplex) {
            if (colex.colors(k, simplex) & ~colors) continue;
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
                if (own & color) {
                    boundary.entries.push_back(lattice.cell_of[k - 1][colex.face(k, simplex, own ^ color)]);
                }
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
