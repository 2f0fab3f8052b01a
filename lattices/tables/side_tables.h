// The lift at a boundary vertex of a 3D color code of type 2, whose star is a whole side.
//
// Two qubits of a side that share a face differ by ρ on that face. So there are two solutions, each the other's
// complement, and they differ by a logical operator.
#pragma once

#include "lattices/codes/restrictions.h"

namespace chromasweep {

struct SideQubit {
    static constexpr int most_neighbors = 3;

    uint32_t qubit;
    /// The input is the sum of ρ over these copies.
    uint32_t copies;
    /// The places of the qubits across its faces, and then no_index. Except at the start of a side, the first is
    /// earlier.
    uint32_t neighbors[most_neighbors];
    /// Those faces, as toric qubits.
    uint32_t faces[most_neighbors];
    /// More than half of the ways that lead across one or two faces to another qubit.
    uint32_t quorum;
    /// A side's qubits are in the order of a breadth-first search. This is the place where the next level starts.
    uint32_t level_end;
};

struct SideTables {
    std::vector<SideQubit> qubits;
    /// Where each side starts in `qubits`, and the last one ends. A star in several pieces is several sides.
    std::vector<uint32_t> starts{0};
    /// Whether each side is a disc or a sphere. Otherwise ρ may differ between two ways from one qubit to another.
    bool are_always_solvable = true;

    uint32_t sides() const { return static_cast<uint32_t>(starts.size() - 1); }
};

SideTables make_side_tables(const CssCode& code, const Restrictions& restrictions);

}  // namespace chromasweep
