// The lattices with boundaries that have names. Their numbering is part of the file formats.
#pragma once

#include "lattices/complexes/lattice.h"

namespace chromasweep {

/// The color code in the shape of a simplex: triangular (6.6.6), tetrahedral, and so on. The distance is odd.
Lattice simplex_lattice(int dimension, int distance);
Lattice triangular_488_lattice(int distance);

}  // namespace chromasweep
