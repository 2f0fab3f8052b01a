// A color code's detector error model as a problem for concatenated matching.
#pragma once

#include "host/concatenated/problem.h"
#include "host/formats/error_model.h"

namespace chromasweep {

struct ModelProblem {
    /// Its rows are the detectors. Its columns are the X and Z parts of errors, in the bases that have observables.
    ColoredProblem problem;
    /// For each column: the observables that it flips, and the line of an error that it is a part of.
    Csr observables;
    std::vector<uint32_t> lines;
};

/// A detector's fourth coordinate is 0, 1, 2 for red, green, blue X; 3, 4, 5 for Z; or -1 to ignore it, as in
/// Chromobius. Refuses any other on a detector that an error flips.
ModelProblem problem_of(const ErrorModel& model, bool with_causes);

}  // namespace chromasweep
