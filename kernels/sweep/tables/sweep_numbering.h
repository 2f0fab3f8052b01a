// Numbers the edges and faces that the sweep works on by where they lie, and not by their colors as a colex does.
//
// Then translates of a vertex have the same offsets, so the tables are small, and what a vertex touches lies in few
// cache lines. No result depends on the numbering, and users never see it.
#pragma once

#include "lattices/codes/restrictions.h"

namespace chromasweep {

/// For the restrictions of a color code of type 2 that has a place in space. Each restriction keeps its ranges of
/// checks and qubits.
void renumber_for_sweep(Restrictions& restrictions);

}  // namespace chromasweep
