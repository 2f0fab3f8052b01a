// Noise with X, Y and Z errors, and what each sector of a memory sees of it.
#pragma once

#include "host/decoders/decoder_spec.h"

namespace chromasweep {

/// The shares of the three errors, which add up to 1. Sector 0 of a memory sees X and Y, and sector 1 sees Z and Y.
struct Pauli {
    double x = 1;
    double y = 0;
    double z = 0;

    /// The share of the errors that only this sector sees.
    double alone(int sector) const { return sector == 0 ? x : z; }
    /// How often a qubit is flipped for a sector, if p is the probability of any error.
    double rate(int sector, double p) const { return p * (alone(sector) + y); }
    /// That, if it is known not to be flipped for the other sector; and if it is known to be.
    double rate_apart(int sector, double p) const { return p * alone(sector) / (1 - rate(1 - sector, p)); }
    double rate_together(int sector) const {
        return y == 0 && alone(1 - sector) == 0 ? 0.5 : y / (alone(1 - sector) + y);
    }
};

/// "depolarizing", or three weights.
Pauli read_pauli(const JsonValue& value);

/// Whether a sector is conditioned on the other's correction. Loops are found almost exactly, so they go first.
inline bool is_conditioned(const ResolvedDecoder& own, const ResolvedDecoder& other) {
    return own.code.type <= other.code.type;
}

/// Refuses decoders that cannot be conditioned on each other under this noise.
void check_correlated(const ResolvedDecoder& x, const ResolvedDecoder& z, const Pauli& pauli, bool has_erasures);

}  // namespace chromasweep
