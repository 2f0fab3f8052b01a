// Fixed-point arithmetic on beliefs and biases. belief_constants.h has the units.
//
// A Belief is int16_t or a vector of them, one for each shot. cpu/simd.h has the vectors' own overloads.
#pragma once

#include <type_traits>

#include "kernels/belief/belief_constants.h"
#include "kernels/words/word.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Belief>
inline constexpr uint32_t belief_lanes = sizeof(Belief) / 2;

/// What a Belief is while it is worked on. No result leaves 16 bits, so a GPU need not cut its registers down to them.
template <class Belief>
using BeliefValue = decltype(Belief{} + Belief{});

SITE_FUNCTION int multiply_high(int a, int b) {
    return a * b >> 16;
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
    const auto half = multiply_high(a, b);
    return Belief(half + half);
}

/// Half the product of a factor and an even one, from the half of that.
template <class Belief>
SITE_FUNCTION Belief half_times(Belief factor, Belief half) {
    if constexpr (std::is_same_v<Belief, int>) {
        return factor * half >> 15;
    } else {
        return multiply_high(factor, Belief(half + half));
    }
}

/// Half the product, from the halves of two even factors.
template <class Belief>
SITE_FUNCTION Belief half_product(Belief a, Belief b) {
    if constexpr (std::is_same_v<Belief, int>) {
        return a * b >> 14;
    } else {
        return multiply_high(Belief(a + a), Belief(b + b));
    }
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
    if constexpr (std::is_same_v<Belief, int>) {
        return u - (belief * magnitude(belief) >> 10);
    } else {
        return Belief(u - multiply_high(u, magnitude(u)));
    }
}

template <class Belief>
SITE_FUNCTION Belief bias_of(Belief belief) {
    const Belief half = half_bias_of(belief);
    return Belief(half + half);
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
