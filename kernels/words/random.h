// Counter-based random numbers: a key and an index give the same bits everywhere.
#pragma once

#include "kernels/words/word.h"

namespace chromasweep::CHROMASWEEP_TARGET {

inline constexpr uint64_t golden_ratio = 0x9E3779B97F4A7C15;

inline constexpr uint64_t first_mix_factor = 0xBF58476D1CE4E5B9, second_mix_factor = 0x94D049BB133111EB;

/// The output function of SplitMix64 (Steele, Lea and Flood, 2014), for a uint64_t or a vector of them.
template <class Bits64>
SITE_FUNCTION Bits64 mix(Bits64 x) {
    x = (x ^ x >> 30) * first_mix_factor;
    x = (x ^ x >> 27) * second_mix_factor;
    return x ^ x >> 31;
}

SITE_FUNCTION uint64_t subkey(uint64_t key, uint64_t index) {
    return mix(key ^ mix((index + 1) * golden_ratio));
}

struct RandomStream {
    uint64_t counter;
    SITE_FUNCTION uint64_t next() { return mix(counter += golden_ratio); }
};

/// 32 bits, each set with probability threshold / 2^32. Compares 32 uniform numbers with it, top digit first.
SITE_FUNCTION uint32_t biased_bits(RandomStream& random, uint32_t threshold) {
    uint32_t below = 0;
    for (uint32_t tied = UINT32_MAX; tied != 0 && threshold != 0; threshold <<= 1) {
        const auto digits = static_cast<uint32_t>(random.next());
        const uint32_t digit = threshold >> 31 ? UINT32_MAX : 0;
        below |= tied & ~digits & digit;
        tied &= ~(digits ^ digit);
    }
    return below;
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
