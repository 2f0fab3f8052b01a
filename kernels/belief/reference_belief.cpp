#include "kernels/belief/reference_belief.h"

#include <algorithm>
#include <cstdlib>

namespace chromasweep {
namespace {

int product(int a, int b) {
    return 2 * (a * b >> 16);
}

int tanh_of_half(int belief) {
    const int u = 8 * std::clamp<int>(belief, -belief_limit, belief_limit);
    return 2 * u - product(u, std::abs(u));
}

}  // namespace

void ReferenceBelief::iterate(const Bits& measured, const Bits& erased, bool is_perfect) {
    const Csr& checks = plan_.code->checks;
    const BeliefConstants constants = belief_constants(is_perfect);
    const std::vector<QubitPrior>& priors =
        cycle_++ == 0 && is_perfect ? priors_->in_only_cycle : priors_->in_many_cycles;
    beliefs_.resize(checks.columns, belief_limit);
    for (uint32_t qubit = 0; qubit < checks.columns; ++qubit) {
        const int bias = tanh_of_half(beliefs_[qubit]);
        beliefs_[qubit] = product(bias, priors[qubit].linear + product(product(bias, bias), priors[qubit].cubic));
        if (!erased.empty() && erased[qubit]) beliefs_[qubit] = 0;
    }

    std::vector<int> is_right(priors_->measurements.begin(), priors_->measurements.end());
    const Bits is_odd = plan_.relations.times(measured);
    for (uint32_t relation = 0; relation < is_odd.size(); ++relation) {
        for (uint32_t check : plan_.relations[relation]) {
            is_right[check] += is_odd[relation] ? -priors_->votes[relation] : priors_->votes[relation];
        }
    }

    std::vector<int> messages(checks.entries.size());
    std::vector<int> biases;
    for (uint32_t round = is_perfect ? settings_.iterations : settings_.iterations_per_cycle; round > 0; --round) {
        for (uint32_t check : plan_.layers.entries) {
            const auto qubits = checks[check];
            const std::span<int> sent = std::span(messages).subspan(checks.offsets[check], qubits.size());
            biases.clear();
            for (size_t i = 0; i < qubits.size(); ++i) {
                beliefs_[qubits[i]] -= sent[i];
                biases.push_back(tanh_of_half(beliefs_[qubits[i]] - (sent[i] * constants.echo >> 16)));
            }
            int gain = (measured[check] ? -1 : 1) * (qubits.size() <= 4 ? constants.light_gain : constants.heavy_gain);
            if (!is_perfect) gain = product(gain, tanh_of_half(is_right[check]));
            for (size_t i = 0; i < qubits.size(); ++i) {
                // Rounding depends on the order, so the others are multiplied from both ends toward the qubit.
                int before = gain;
                for (size_t j = 0; j < i; ++j) before = product(before, biases[j]);
                int after = biases.back();
                for (size_t j = qubits.size() - 1; j > i + 1; --j) after = product(after, biases[j - 1]);
                sent[i] = (i + 1 < qubits.size() ? product(before, after) : before) >> 3;
                beliefs_[qubits[i]] += sent[i];
            }
        }
    }
}

Bits ReferenceBelief::believed() const {
    Bits believed(beliefs_.size());
    std::ranges::transform(beliefs_, believed.begin(), [](int belief) { return belief < 0; });
    return believed;
}

}  // namespace chromasweep
