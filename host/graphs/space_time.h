// Poses each restriction, over any number of cycles, as one problem for a ToricDecoder.
#pragma once

#include "chromasweep/toric_decoder.h"
#include "kernels/host_decoder/host_decoder_plan.h"

namespace chromasweep {

/// Columns are the qubit errors of each cycle, and then, if any q > 0, the measurement faults of all cycles but the
/// last.
ToricProblem toric_problem(const RestrictionPlan& plan, size_t restriction, uint32_t cycles, const Rates& p,
                           const Rates& q);

/// For one engine. Makes its decoders on first use, and sums their corrections over time.
HostToricDecoder space_time_decoder(const RestrictionPlan& plan, ToricDecoderFactory factory,
                                    const EngineOptions& options);

}  // namespace chromasweep
