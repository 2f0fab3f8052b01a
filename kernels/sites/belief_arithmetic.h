// Fixed-point arithmetic on beliefs and biases. belief_constants.h has the units.
//
// A Belief is int16_t or a vector of them, one for each shot. cpu/simd.h has the vectors' own overloads.
#pragma once

#include "kernels/plan/belief_constants.h"
#include "kernels/words/word.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Belief>
inline constexpr uint32_t belief_lanes = sizeof(Belief) / 2;

SITE_FUNCTION int16_t multiply_high(int16_t a, int16_t b) {
    return static_cast<int16_t>(a * b >> 16);
}

/// -value in the lanes whose bit is set, and value in the others.
SITE_FUNCTION int16_t with_signs(int16_t value, uint32_t bits) {
    return static_cast<int16_t>(bits & 1 ? -value : value);
}

SITE_FUNCTION uint32_t negative_lanes(int16_t belief) {
    return belief < 0 ? 1 : 0;
}

template <class Belief>
SITE_FUNCTION Belief broadcast(int16_t value) {
    return Belief(Belief{} + value);
}

template <class Belief>
SITE_FUNCTION Belief times(Belief a, Belief b) {
    const Belief half = multiply_high(a, b);
    return Belief(half + half);
}

/// tanh(belief / 2), to within 0.04, as u (2 - |u|) with u = belief / 4.
template <class Belief>
SITE_FUNCTION Belief bias_of(Belief belief) {
    const Belief high = broadcast<Belief>(belief_limit);
    const Belief low = broadcast<Belief>(-belief_limit);
    belief = belief > high ? high : belief;
    belief = belief < low ? low : belief;
    const auto u = Belief(belief * 8);
    const auto half = Belief(u - multiply_high(u, u < 0 ? Belief(-u) : u));
    return Belief(half + half);
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
