// The noise of an experiment, prepared for the sampler in sites/noise.h.
#pragma once

#include <cstdint>
#include <vector>

#include "lattices/codes/css_code.h"

namespace chromasweep {

/// Noise is drawn for tiles of this many sites by 32 shots.
inline constexpr uint32_t tile_sites = 256;

/// Independent flips with one probability.
///
/// Sparse sampling gives a tile a Poisson number of draws at uniform places, and each draw toggles a bit. Then the
/// draws on different bits are independent, and their mean is chosen so that an odd number has probability p exactly.
struct FlipDistribution {
    explicit FlipDistribution(double p);

    bool is_empty() const { return dense_threshold == 0 && cumulative.empty(); }

    /// For dense flips, p * 2^32. Otherwise zero.
    uint32_t dense_threshold = 0;
    uint32_t least_draws = 0;
    /// Entry i is 2^64 times the probability of at most least_draws + i draws. Empty if there are never any.
    std::vector<uint64_t> cumulative;
};

struct NoiseModel {
    /// The shots depend on the seed, the code's dimensions and the noise. They do not depend on the decoder.
    NoiseModel(const CssCode& code, double p, double q, uint32_t cycles, uint64_t seed, double erasure = 0);

    uint64_t qubit_key(uint32_t cycle) const;
    uint64_t measurement_key(uint32_t cycle) const;
    /// For which qubits are erased, and for the coins that say which of those are flipped.
    uint64_t erasure_key(uint32_t cycle) const;
    uint64_t coin_key(uint32_t cycle) const;

    FlipDistribution qubit_flips;
    FlipDistribution measurement_flips;
    FlipDistribution erasures;
    FlipDistribution coins{0.5};
    uint32_t cycles;
    uint64_t key;
};

}  // namespace chromasweep
