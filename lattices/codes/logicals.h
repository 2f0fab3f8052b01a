// The logical checks of any CSS code, from its own matrices.
#pragma once

#include "lattices/base/csr.h"

namespace chromasweep {

/// A basis of the rows that commute with the stabilizers, up to checks. It starts with those of `preferred` that it can
/// use, all of which must commute. On a lattice the time is close to linear.
Csr eliminated_logicals(const Csr& checks, const Csr& stabilizers, const Csr& preferred);

}  // namespace chromasweep
