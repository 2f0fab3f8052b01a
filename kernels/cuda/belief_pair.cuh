// The GPU's Belief: two shots in one 32-bit word, with the operations of sites/belief_arithmetic.h.
#pragma once

#include "kernels/sites/belief_arithmetic.h"

namespace chromasweep::gpu {

struct BeliefPair {
    uint32_t bits;

    SITE_FUNCTION static BeliefPair of(int low, int high) {
        return {(static_cast<uint32_t>(low) & 0xFFFF) | static_cast<uint32_t>(high) << 16};
    }
    SITE_FUNCTION int16_t low() const { return static_cast<int16_t>(bits); }
    SITE_FUNCTION int16_t high() const { return static_cast<int16_t>(bits >> 16); }

    SITE_FUNCTION BeliefPair operator+(BeliefPair other) const {
        return of(low() + other.low(), high() + other.high());
    }
    SITE_FUNCTION BeliefPair operator+(int16_t value) const { return of(low() + value, high() + value); }
    SITE_FUNCTION BeliefPair operator-(BeliefPair other) const {
        return of(low() - other.low(), high() - other.high());
    }
    SITE_FUNCTION BeliefPair operator>>(int count) const { return of(low() >> count, high() >> count); }
    SITE_FUNCTION BeliefPair operator^(BeliefPair other) const { return {bits ^ other.bits}; }
    SITE_FUNCTION BeliefPair operator|(BeliefPair other) const { return {bits | other.bits}; }
};

SITE_FUNCTION BeliefPair multiply_high(BeliefPair a, BeliefPair b) {
    return BeliefPair::of(multiply_high(a.low(), b.low()), multiply_high(a.high(), b.high()));
}

SITE_FUNCTION BeliefPair with_signs(BeliefPair value, uint32_t bits) {
    return BeliefPair::of(with_signs(value.low(), bits), with_signs(value.high(), bits >> 1));
}

SITE_FUNCTION uint32_t negative_lanes(BeliefPair belief) {
    return negative_lanes(belief.low()) | negative_lanes(belief.high()) << 1;
}

SITE_FUNCTION BeliefPair half_bias_of(BeliefPair belief) {
    return BeliefPair::of(half_bias_of(belief.low()), half_bias_of(belief.high()));
}

}  // namespace chromasweep::gpu
