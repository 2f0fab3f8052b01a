#include "host/memories/likeliest_pair.h"

#include <cmath>
#include <utility>

namespace chromasweep {

LikeliestPair::LikeliestPair(const Halves& halves, const Pauli& pauli, double p)
    : halves_(halves),
      weights_{1 - p, p * pauli.x, p * pauli.z, p * pauli.y},
      differences_(halves[0]->code().qubits()) {
    for (double& weight : weights_) weight = -std::log(std::max(weight, 1e-30));
}

void LikeliestPair::improve(const Pair& best, const Pair& offered, std::span<const uint8_t> erased) {
    while (checks_of_.size() < 2) checks_of_.push_back(halves_[checks_of_.size()]->code().checks.transposed());
    const auto pauli_at = [](const Pair& pair, uint32_t qubit) {
        return bit_at(pair[0], qubit) + 2 * bit_at(pair[1], qubit);
    };
    for (uint32_t qubit = 0; qubit < differences_.size(); ++qubit)
        differences_[qubit] = pauli_at(best, qubit) ^ pauli_at(offered, qubit);
    std::vector<std::pair<uint32_t, uint8_t>> cluster;
    for (uint32_t start = 0; start < differences_.size(); ++start) {
        if (differences_[start] == 0) continue;
        cluster.assign(1, {start, std::exchange(differences_[start], 0)});
        double gain = 0;
        for (size_t i = 0; i < cluster.size(); ++i) {
            const auto [qubit, difference] = cluster[i];
            if (erased.empty() || !bit_at(erased, qubit))
                gain += weights_[pauli_at(best, qubit)] - weights_[pauli_at(offered, qubit)];
            for (int half : {0, 1}) {
                if (!(difference >> half & 1)) continue;
                for (uint32_t check : checks_of_[half][qubit]) {
                    for (uint32_t other : halves_[half]->code().checks[check]) {
                        if (differences_[other] >> half & 1)
                            cluster.emplace_back(other, std::exchange(differences_[other], 0));
                    }
                }
            }
        }
        if (gain < 1e-9) continue;
        for (const auto& [qubit, difference] : cluster) {
            for (int half : {0, 1}) {
                if (difference >> half & 1) flip_bit(best[half], qubit);
            }
        }
    }
}

}  // namespace chromasweep
