// Sum-product belief propagation for priors and checks of any size, one shot in each lane. The sweep's own, in 16 bits,
// cannot hold a prior of 1e-4 or a check on hundreds of errors.
#pragma once

#include <cstdint>

#include "lattices/base/csr.h"

namespace chromasweep {

/// A soft belief is log2 of the odds against an error, in units of 2^-16.
inline constexpr int soft_belief_bits = 16;

/// Arrays hold `lanes` values for each site, and are aligned to that. No lane's values depend on their number.
struct SoftBeliefKernels {
    uint32_t lanes;
    /// Updates each check in turn. `signs` is -1 for a violated check and 1 for another. There is a message for each
    /// entry.
    void (*iterate)(const Csr& checks, const float* signs, float damping, int32_t* messages, int32_t* beliefs);
    /// For each row of `groups`: -log2 of the probability that it has an odd number of errors, in the same units.
    void (*combine)(const Csr& groups, const int32_t* beliefs, int32_t* combined);
};

}  // namespace chromasweep
