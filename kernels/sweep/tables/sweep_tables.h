// A lattice flattened for the sweep: which edges each vertex reads and which faces it flips, in each direction.
#pragma once

#include <memory>
#include <span>

#include "kernels/sweep/tables/sweep_directions.h"

namespace chromasweep {

/// Indices are offsets from a vertex's bases, so translates share their rows and a large lattice needs few.
struct SweepSite {
    uint32_t shape;
    uint32_t edge_base;
    uint32_t face_base;
};

/// What the vertices of one shape do in one direction.
struct SweepStencil {
    /// The faces between two boundaries, whose far edge is not measured. Its place in the row is unused.
    uint64_t open_faces;
    /// Where their StencilRow starts in `offsets`.
    uint32_t row;
    /// Where the rule's table starts in `flips`.
    uint32_t table;
    uint8_t future_edges;
    uint8_t past_edges;
    uint8_t faces;
    uint8_t far_edges;  // For each face.
    uint8_t neighbors;
    /// A user has changed the table, so it may act on odd patterns too.
    bool is_own = false;
};

/// The parts of a row of offsets, in their order. `Counts` is a SweepStencil, or a compiled rule that has its counts as
/// constants.
template <class Counts, class Offset = const int32_t>
struct StencilRow {
    const Counts& counts;
    Offset* future_edges;

    constexpr Offset* past_edges() const { return future_edges + counts.future_edges; }
    constexpr Offset* faces() const { return past_edges() + counts.past_edges; }
    /// A future face's edges away from the vertex.
    constexpr Offset* far_edges(int face) const { return faces() + counts.faces + face * counts.far_edges; }
    /// The other vertices of the future faces, but for boundaries.
    constexpr Offset* neighbors() const { return far_edges(counts.faces); }
};

/// The rule for all vertices and directions whose future edges and faces meet in one way.
struct RuleTable {
    struct Face {
        int lower;
        int upper;
        /// It lies between two boundaries.
        bool is_open;

        bool operator==(const Face&) const = default;
    };

    /// As vectors, at the first such vertex. They have no components if the lattice has no coordinates.
    std::vector<std::vector<double>> edges;
    std::vector<Face> faces;
    std::vector<uint64_t> flips;
};

struct SweepTables {
    /// It refers to the complex.
    std::shared_ptr<const SweepDirections> compass;
    uint32_t directions = 0;
    uint32_t shapes = 0;
    std::vector<SweepSite> sites;
    std::vector<SweepStencil> stencils;  // [direction][shape]
    std::vector<int32_t> offsets;
    std::vector<RuleTable> kinds;
    /// The entries of all those, one table after another: their faces, and the future edges that bound these.
    std::vector<uint64_t> flips;
    std::vector<uint32_t> bounds;

    void flatten_kinds();

    const SweepStencil& stencil(uint32_t direction, uint32_t vertex) const {
        return stencils[size_t{direction} * shapes + sites[vertex].shape];
    }
    StencilRow<SweepStencil> row(const SweepStencil& stencil) const { return {stencil, offsets.data() + stencil.row}; }
    std::span<const uint64_t> table(const SweepStencil& stencil) const {
        return std::span(flips).subspan(stencil.table, size_t{1} << stencil.future_edges);
    }
};

/// The faces must be all triangles or all parallelograms. Refuses what SweepDirections does, and a vertex past the
/// limits of a table.
SweepTables make_sweep_tables(const CellComplex& complex);

}  // namespace chromasweep
