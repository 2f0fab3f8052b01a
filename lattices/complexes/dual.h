// The dual of a closed cell complex.
#pragma once

#include "lattices/complexes/cell_complex.h"

namespace chromasweep {

/// Its k-cells are the (d-k)-cells of `complex`, in their order. Its vertices lie in the middles of the top cells.
CellComplex dual_of(const CellComplex& complex);

}  // namespace chromasweep
