// The moves of the descent on a color code of type d-1: the star of each vertex.
#pragma once

#include "lattices/complexes/colex.h"

namespace chromasweep {

struct DescentTables {
    /// The inner vertices by color, whose stars are stabilizers, and then the boundaries, whose stars are logicals.
    Csr stars;
    /// Where each color starts, and then the boundaries.
    std::vector<uint32_t> starts;
};

DescentTables make_descent_tables(const Colex& colex);

/// A round has three passes over the colors. All rounds but the first begin with one that may go uphill, without which
/// the descent sticks in the first valley. Returns half of what a flip in this pass may add to the weight.
inline constexpr uint32_t descent_passes = 3;
constexpr uint32_t descent_slack(uint32_t round, uint32_t pass) {
    return round > 0 && pass == 0 ? 1 : 0;
}

}  // namespace chromasweep
