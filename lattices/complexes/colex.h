// A d-colex: a simplicial complex whose vertices have d+1 colors (paper, section 4.1).
//
// A boundary is a vertex. The complex is closed, except that it may end at simplices made only of such vertices.
#pragma once

#include <bit>
#include <memory>
#include <span>
#include <vector>

#include "lattices/complexes/cell_complex.h"

namespace chromasweep {

/// Bit c stands for color c.
using ColorSet = uint32_t;

/// The sets of `size` colors out of dimension+1, in increasing order of their bits.
std::vector<ColorSet> color_sets(int dimension, int size);

/// Simplices below the top dimension are numbered in lexicographic order of their vertices, taken by color.
/// That order is the order of syndrome bits, and so is part of the file formats.
class Colex {
public:
    /// `simplices` holds dimension+1 vertices for each top simplex, one of each color. See checked_lattice for input
    /// that cannot be trusted.
    Colex(int dimension, std::span<const uint32_t> simplices, const std::vector<uint8_t>& colors,
          std::shared_ptr<const Space> space, std::vector<uint32_t> boundaries = {});

    int dimension() const { return dimension_; }
    ColorSet all_colors() const { return (2U << dimension_) - 1; }
    uint32_t count(int k) const { return k == dimension_ ? stars_[0].columns : stars_[k].rows(); }
    const std::shared_ptr<const Space>& space() const { return space_; }

    /// Sorted.
    const std::vector<uint32_t>& boundaries() const { return boundaries_; }
    /// Whether the simplex has only boundary vertices. Then it is no check and no stabilizer.
    bool is_outer(int k, uint32_t simplex) const { return k < dimension_ && is_outer_[k][simplex]; }

    /// For k < d: the top simplices that hold each k-simplex.
    const Csr& stars(int k) const { return stars_[k]; }
    ColorSet colors(int k, uint32_t simplex) const { return k == dimension_ ? all_colors() : colors_[k][simplex]; }
    /// The paper's δ_C: the face of a top simplex that has these colors.
    uint32_t face(uint32_t top, ColorSet colors) const { return colors == all_colors() ? top : faces_[colors][top]; }
    /// The face with these colors of any k-simplex.
    uint32_t face(int k, uint32_t simplex, ColorSet colors) const {
        return face(k == dimension_ ? simplex : stars_[k][simplex][0], colors);
    }

private:
    void number_simplices(int k);

    int dimension_;
    std::vector<Csr> stars_;
    std::vector<std::vector<uint8_t>> colors_;
    std::vector<std::vector<uint32_t>> faces_;
    std::shared_ptr<const Space> space_;
    std::vector<uint32_t> boundaries_;
    std::vector<std::vector<bool>> is_outer_;
};

/// The paper's L_C (section 4.3), or the colex itself when C has all colors.
struct RestrictedLattice {
    CellComplex complex;
    /// For each simplex of the colex, its number among the cells of its dimension, or no_index. Outer simplices
    /// above the vertices are no cells.
    std::vector<std::vector<uint32_t>> cell_of;
};

/// Builds the cells of L_C up to dimension `top`, which is at most the number of colors. Cells of that last dimension
/// are the paper's Ξ(δ), one for each simplex δ of the missing colors.
RestrictedLattice restricted_lattice(const Colex& colex, ColorSet colors, int top);

}  // namespace chromasweep
