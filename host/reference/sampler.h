// The shots of an experiment as records, for `sample` and for the reference backend.
#pragma once

#include "kernels/plan/noise_model.h"

namespace chromasweep {

/// One shot's flips on `sites` sites.
Bits flips_of_shot(const FlipDistribution& flips, uint64_t key, uint64_t shot, uint32_t sites);

class Sampler {
public:
    static constexpr uint32_t group_shots = 32;

    Sampler(const CssCode& code, const NoiseModel& noise);

    /// Appends the records of `shots` shots from `first`, a multiple of 32: the measured syndromes of all cycles, and
    /// the error that they end with.
    void sample(uint64_t first, size_t shots, std::vector<uint8_t>& syndromes, std::vector<uint8_t>& errors);

private:
    const CssCode& code_;
    const NoiseModel& noise_;
    std::vector<uint32_t> error_;
    std::vector<uint32_t> measured_;
};

}  // namespace chromasweep
