// Noise with X, Y and Z errors, and what each half of a memory sees of it.
#pragma once

#include "host/decoders/decoder_spec.h"

namespace chromasweep {

/// The shares of the three errors, which add up to 1. Half 0 of a memory sees X and Y, and half 1 sees Z and Y.
struct Pauli {
    double x = 1;
    double y = 0;
    double z = 0;

    /// The share of the errors that only this half sees.
    double alone(int half) const { return half == 0 ? x : z; }
    /// How often a qubit is flipped for a half, if p is the probability of any error.
    double rate(int half, double p) const { return p * (alone(half) + y); }
    /// That, if it is known not to be flipped for the other half; and if it is known to be.
    double rate_apart(int half, double p) const { return p * alone(half) / (1 - rate(1 - half, p)); }
    double rate_together(int half) const { return y == 0 && alone(1 - half) == 0 ? 0.5 : y / (alone(1 - half) + y); }
};

/// Whether a half hears of the other's correction. Loops are found almost exactly, so they only tell.
inline bool is_told(const ResolvedDecoder& own, const ResolvedDecoder& other) {
    return own.code.type <= other.code.type;
}

/// Refuses decoders that cannot tell each other of their corrections under this noise.
void check_correlated(const ResolvedDecoder& x, const ResolvedDecoder& z, const Pauli& pauli, bool has_erasures);

}  // namespace chromasweep
