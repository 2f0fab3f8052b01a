// Cocycles that tell the homology classes of k-cycles apart: the logical checks of a toric code.
#pragma once

#include "lattices/complexes/cell_complex.h"

namespace chromasweep {

/// A basis of H^k on a torus, in linear time: for each set of k axes, the cup product of "this edge wraps in axis i".
/// Reads cells up to dimension k.
Csr torus_cocycles(const CellComplex& complex, int k);

/// A basis of H^k of any complex, by sparse elimination. Reads cells up to dimension k+1.
Csr eliminated_cocycles(const CellComplex& complex, int k);

}  // namespace chromasweep
