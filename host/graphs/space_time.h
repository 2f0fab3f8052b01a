// Poses each restriction, over any number of cycles, as one problem for a ToricDecoder.
#pragma once

#include "chromasweep/toric_decoder.h"
#include "kernels/plan/engine.h"

namespace chromasweep {

/// Columns are the qubit errors of each cycle, and then, if any q > 0, the measurement faults of all cycles but the
/// last.
ToricProblem toric_problem(const Plan& plan, size_t restriction, uint32_t cycles, const Rates& p, const Rates& q);

/// For one engine. Makes its decoders on first use, and sums their corrections over time. `erased_rate` is how
/// likely an erased qubit is to be flipped.
HostToricDecoder space_time_decoder(std::shared_ptr<const Plan> plan, ToricDecoderFactory factory, const Rates& p,
                                    const Rates& q, double erased_rate);

}  // namespace chromasweep
