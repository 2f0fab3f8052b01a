// An automaton's coins. They are the same for all shots, so that no result depends on the rest of its batch.
#pragma once

#include "kernels/words/random.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// `step` counts from the start of the experiment, and `place` is the phase's within the step.
SITE_FUNCTION uint64_t coin_key(uint64_t step, uint32_t place) {
    return subkey(step, place);
}

/// The machine code and the CUDA source of an automaton have this formula too.
SITE_FUNCTION bool toss_coin(uint64_t key, uint32_t site, uint32_t toss, uint32_t threshold) {
    return mix(key + (uint64_t{site} << 8 | toss) * golden_ratio) >> 32 < threshold;
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
