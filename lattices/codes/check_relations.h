// The redundancy among the checks of a code of type 2: its syndrome is made of closed loops.
#pragma once

#include "lattices/codes/css_code.h"

namespace chromasweep {

/// Each row is a set of checks of which an even number is violated, unless a measurement is wrong. In a toric code
/// those are the edges at a vertex. In a color code they are the edges from an inner vertex to two of the other colors.
Csr check_relations(const CssCode& code);

}  // namespace chromasweep
