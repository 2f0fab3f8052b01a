// Makes an observable's value a part of the syndrome, so that matching can be asked for either value.
//
// Each boundary of a triangular patch acts as one more detector, of the color that its errors lack. With those, every
// error flips an odd number of detectors of each color, or an even number of each. Their values follow from the
// syndrome and the observable, and all flip with that.
#pragma once

#include "host/concatenated/problem.h"

namespace chromasweep {

/// `observables` has a row for each column. After the problem's own rows come, for each observable, one for each color.
/// Refuses an observable without boundaries of its own.
ColoredProblem with_boundary_rows(const ColoredProblem& problem, const Csr& observables);

}  // namespace chromasweep
