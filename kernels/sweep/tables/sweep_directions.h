// How the sweep tells a vertex's future from its past: by directions in space, or without coordinates by the harmonic
// function that is 1 on one boundary and 0 on the others.
#pragma once

#include "lattices/complexes/cell_complex.h"
#include "lattices/tables/shape_index.h"

namespace chromasweep {

class SweepDirections {
public:
    /// Sorts a vertex's neighbors. The first entry is positive in its future and negative in its past.
    using Rank = std::array<int32_t, max_dimension + 1>;

    /// Refuses a closed lattice without coordinates and periods.
    explicit SweepDirections(const CellComplex& complex);

    uint32_t count() const;
    /// Refuses a direction that is perpendicular to the edge.
    Rank rank(uint32_t direction, uint32_t vertex, uint32_t neighbor) const;
    /// Appends all that the edge's ranks depend on.
    void describe(uint32_t vertex, uint32_t neighbor, Shape& shape) const;
    /// For each vertex, a height in [0, 1] that rises along the direction and wraps around with a torus.
    std::vector<double> heights(uint32_t direction) const;

private:
    int32_t rounded(double length) const;

    const CellComplex& complex_;
    double resolution_ = 1;
    /// Without coordinates: for each boundary, each vertex's place from there outward.
    std::vector<std::vector<int32_t>> places_;
};

}  // namespace chromasweep
