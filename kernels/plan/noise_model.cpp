#include "kernels/plan/noise_model.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <numeric>

#include "kernels/words/random.h"

namespace chromasweep {

FlipDistribution::FlipDistribution(double p) {
    if (p > 0.25) {
        dense_threshold = static_cast<uint32_t>(std::min<int64_t>(std::llround(std::ldexp(p, 32)), UINT32_MAX));
        return;
    }
    if (p == 0) return;
    const double mean = -std::log1p(-2 * p) / 2 * tile_sites * 32;
    // Poisson weights, outward from the mode until they are far below the table's resolution.
    constexpr double negligible = 1e-22;
    least_draws = static_cast<uint32_t>(mean);
    std::deque<double> weights{1};
    while (least_draws > 0 && weights.front() > negligible) weights.push_front(weights.front() * least_draws-- / mean);
    while (weights.back() > negligible) {
        weights.push_back(weights.back() * mean / static_cast<double>(least_draws + weights.size()));
    }
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    double sum = 0;
    for (double weight : weights) {
        sum += weight;
        cumulative.push_back(sum < total ? static_cast<uint64_t>(std::ldexp(sum / total, 64)) : UINT64_MAX);
    }
}

NoiseModel::NoiseModel(const CssCode& code, double p, double q, uint32_t cycles, uint64_t seed, double erasure)
    : qubit_flips(p), measurement_flips(q), erasures(erasure), cycles(cycles), key(scalar::subkey(0, seed)) {
    for (uint64_t part : {uint64_t{code.qubits()}, uint64_t{code.checks.rows()}, std::bit_cast<uint64_t>(p),
                          std::bit_cast<uint64_t>(cycles > 1 ? q : 0.0), uint64_t{cycles}}) {
        key = scalar::subkey(key, part);
    }
    if (erasure > 0) key = scalar::subkey(key, std::bit_cast<uint64_t>(erasure));
}

uint64_t NoiseModel::qubit_key(uint32_t cycle) const {
    return scalar::subkey(key, uint64_t{cycle} * 2);
}

uint64_t NoiseModel::measurement_key(uint32_t cycle) const {
    return scalar::subkey(key, uint64_t{cycle} * 2 + 1);
}

uint64_t NoiseModel::erasure_key(uint32_t cycle) const {
    return scalar::subkey(~key, uint64_t{cycle} * 2);
}

uint64_t NoiseModel::coin_key(uint32_t cycle) const {
    return scalar::subkey(~key, uint64_t{cycle} * 2 + 1);
}

}  // namespace chromasweep
