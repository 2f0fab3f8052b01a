// The shots of an experiment as records, with no decoder.
#pragma once

#include "kernels/plan/experiment.h"

namespace chromasweep {

/// One record of each kind for each shot.
struct SampledShots {
    /// The measured syndromes of all cycles, and the error that they end with.
    std::vector<uint8_t> syndromes;
    std::vector<uint8_t> errors;
    /// The erased qubits of all cycles. Empty unless they are wanted.
    std::vector<uint8_t> erasures;
};

class Sampler {
public:
    /// There is a code for each sector. Refuses records that are past the limit.
    Sampler(std::vector<std::shared_ptr<const CssCode>> codes, uint32_t cycles, FaultSource faults,
            bool wants_erasures = false);
    Sampler(const std::shared_ptr<const CssCode>& code, const NoiseModel& noise)
        : Sampler({code}, noise.cycles, sampled(noise)) {}

    /// Those of each sector.
    std::vector<SampledShots> sample(uint64_t first, size_t shots);

private:
    const std::vector<std::shared_ptr<const CssCode>> codes_;
    const bool wants_erasures_;
    std::vector<std::unique_ptr<Backend>> backends_;
    std::vector<std::unique_ptr<Engine>> engines_;
    Experiment experiment_;
};

}  // namespace chromasweep
