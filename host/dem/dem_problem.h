// A color code's detector error model as a problem for concatenated matching.
#pragma once

#include <unordered_map>

#include "host/concatenated/problem.h"
#include "host/dem/detector_labels.h"

namespace chromasweep {

struct DemProblem {
    /// Its rows are the detectors. Its columns are the X and Z parts of errors, in the bases that have observables.
    ColoredProblem problem;
    /// For each column: the observables that it flips, and the line of an error that it is a part of.
    Csr observables;
    std::vector<uint32_t> lines;
    /// For each detector that heralds errors, the evidence that it gives when it fires. The priors leave those errors
    /// out.
    std::unordered_map<uint32_t, Evidence> heralds;
};

/// With `has_heralds`, the detectors that are marked as ignored herald the errors that flip them.
DemProblem problem_of(const DetectorErrorModel& model, std::span<const int8_t> marks, bool with_causes,
                      bool has_heralds);

}  // namespace chromasweep
