#include "host/memory_experiments/likeliest_pair.h"

#include <cmath>

#include "kernels/plan/records.h"

namespace chromasweep {

LikeliestPair::LikeliestPair(const Sectors& sectors, const Pauli& pauli, double p)
    : sectors_(sectors),
      weights_{1 - p, p * pauli.x, p * pauli.z, p * pauli.y},
      clusters_(sectors[0]->code().checks.rows() + sectors[1]->code().checks.rows()) {
    for (double& weight : weights_) weight = -std::log(std::max(weight, 1e-30));
}

void LikeliestPair::improve(const Pair& best, const Pair& offered, std::span<const uint8_t> erased) {
    while (checks_of_.size() < 2) checks_of_.push_back(sectors_[checks_of_.size()]->code().checks.transposed());
    const auto pauli_at = [](const Pair& pair, uint32_t qubit) {
        return bit_at(pair[0], qubit) + 2 * bit_at(pair[1], qubit);
    };
    const auto differs = [&](int sector, uint32_t qubit) {
        return bit_at(best[sector], qubit) != bit_at(offered[sector], qubit);
    };
    difference_.clear();
    clusters_.clear();
    for (uint32_t qubit = 0; qubit < checks_of_[0].rows(); ++qubit) {
        const int old_pauli = pauli_at(best, qubit), new_pauli = pauli_at(offered, qubit);
        if (old_pauli == new_pauli) continue;
        difference_.push_back(qubit);
        clusters_.add_member(!erased.empty() && bit_at(erased, qubit) ? 0 : weights_[old_pauli] - weights_[new_pauli]);
        for (int sector : {0, 1}) {
            if (!differs(sector, qubit)) continue;
            for (uint32_t check : checks_of_[sector][qubit]) clusters_.add_row(sector * checks_of_[0].columns + check);
        }
    }
    for (uint32_t member = 0; member < difference_.size(); ++member) {
        if (clusters_.gain(member) < 1e-9) continue;
        for (int sector : {0, 1}) {
            if (differs(sector, difference_[member])) flip_bit(best[sector], difference_[member]);
        }
    }
}

}  // namespace chromasweep
