// The shots of an experiment as records, for `sample` and for the reference backend.
#pragma once

#include "kernels/plan/noise_model.h"

namespace chromasweep {

/// One shot's flips on `sites` sites.
Bits flips_of_shot(const FlipDistribution& flips, uint64_t key, uint64_t shot, uint32_t sites);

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
    static constexpr uint32_t group_shots = 32;

    Sampler(const CssCode& code, const NoiseModel& noise, bool wants_erasures = false);

    /// `first` must be a multiple of 32.
    SampledShots sample(uint64_t first, size_t shots);

private:
    const CssCode& code_;
    const NoiseModel& noise_;
    std::vector<uint32_t> error_;
    std::vector<uint32_t> measured_;
    /// Of all cycles if they are wanted, and else of one.
    std::vector<uint32_t> erased_;
    const bool wants_erasures_;
};

}  // namespace chromasweep
