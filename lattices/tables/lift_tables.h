// The local lift (paper, Algorithm 1), solved once for each class of vertex.
//
// At a vertex v the lift finds top simplices τ at v whose k-faces at v sum to ρ|v. That one linear system covers every
// d and k, on restricted lattices and in the original one. Each simplex of its solution is a sum of inputs.
#pragma once

#include "lattices/codes/restrictions.h"

namespace chromasweep {

struct LiftSite {
    uint32_t first_step;
    uint32_t end_step;
    uint32_t input_base;
    uint32_t qubit_base;
    /// The input is the sum of ρ over these copies.
    uint32_t copies;
};

/// Neighboring simplices have nearly the same sum, so a table is a walk through the star that keeps a running sum.
struct LiftStep {
    /// The toric qubit to add to the running sum, from input_base.
    int32_t input;
    /// The physical qubit that then gets the sum, from qubit_base, or no_output.
    int32_t output;

    static constexpr int32_t no_output = INT32_MIN;
};

struct LiftTables {
    std::vector<LiftSite> sites;
    std::vector<LiftStep> steps;
    /// Whether each system has a solution whenever the ρ_C have the restricted syndromes as their boundaries, as they
    /// do if all links are spheres. For color codes, this is found out only for type 2.
    bool is_always_solvable = true;
};

/// Boundary vertices are in side_tables.h.
LiftTables make_lift_tables(const CssCode& code, const Restrictions& restrictions);

}  // namespace chromasweep
