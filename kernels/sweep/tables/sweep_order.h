// An order of the vertices in which a synchronous sweep step can be taken in place, one vertex after another.
//
// A vertex changes only edges in its future. So if vertices take their turns against the direction, each finds its
// edges as they were before the step. On a torus that holds for all but a seam, whose future is where the order ends:
// the seam reads before all the others, and flips after them.
#pragma once

#include "kernels/sweep/tables/sweep_tables.h"

namespace chromasweep {

struct SweepTurn {
    uint32_t vertex;
    SweepSite site;
    /// Where its StencilRow starts in the order's offsets.
    uint32_t row = 0;
};

struct SweepOrder {
    /// The seam, and then the rest.
    std::vector<SweepTurn> turns;
    uint32_t seam = 0;
    /// For each vertex, its place in `turns`.
    std::vector<uint32_t> turn_of;
    /// The stencils' rows as the turns first need them. Near a boundary few vertices share one, so a step streams
    /// these. Zeros follow, since a prefetch may read past a short row.
    std::vector<int32_t> offsets;
};

/// One for each direction of the tables, with the offsets multiplied by `scale`.
std::vector<SweepOrder> make_sweep_orders(const SweepTables& tables, int32_t scale = 1);

}  // namespace chromasweep
