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

/// Half the product, from the halves of two even factors.
template <class Belief>
SITE_FUNCTION Belief half_product(Belief a, Belief b) {
    return multiply_high(Belief(a + a), Belief(b + b));
}

template <class Belief>
SITE_FUNCTION Belief magnitude(Belief belief) {
    return belief < 0 ? Belief(-belief) : belief;
}

/// Half of tanh(belief / 2), which is u (2 - |u|) with u = belief / 4 to within 0.04.
template <class Belief>
SITE_FUNCTION Belief half_bias_of(Belief belief) {
    const Belief high = broadcast<Belief>(belief_limit);
    const Belief low = broadcast<Belief>(-belief_limit);
    belief = belief > high ? high : belief;
    belief = belief < low ? low : belief;
    const auto u = Belief(belief * 8);
    return Belief(u - multiply_high(u, magnitude(u)));
}

template <class Belief>
SITE_FUNCTION Belief bias_of(Belief belief) {
    const Belief half = half_bias_of(belief);
    return Belief(half + half);
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
