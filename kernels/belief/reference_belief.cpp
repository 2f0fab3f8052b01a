// Belief propagation for one shot, in plain integers. belief_constants.h has the units.
#include <algorithm>

#include "kernels/belief/belief_constants.h"
#include "kernels/plan/reference_decoder.h"

namespace chromasweep {
namespace {

int product(int a, int b) {
    return 2 * (a * b >> 16);
}

int tanh_of_half(int belief) {
    const int u = 8 * std::clamp<int>(belief, -belief_limit, belief_limit);
    return 2 * u - product(u, std::abs(u));
}

class ReferenceBelief final : public ReferencePredecoder {
public:
    ReferenceBelief(const BeliefPlan& plan, std::shared_ptr<const BeliefPriors> priors,
                    std::unique_ptr<ReferenceDecoder> next)
        : ReferencePredecoder(*plan.code, std::move(next)), plan_(plan), priors_(std::move(priors)) {}

    /// The qubits that are believed wrong.
    Bits correction() const override {
        Bits believed(beliefs_.size());
        std::ranges::transform(beliefs_, believed.begin(), [](int belief) { return belief < 0; });
        return believed;
    }

    void take(const ShotRound& round, bool is_perfect) override {
        const Csr& checks = plan_.code->checks;
        const BeliefConstants constants = belief_constants(is_perfect);
        const std::vector<QubitPrior>& priors =
            beliefs_.empty() && is_perfect ? priors_->in_only_cycle : priors_->in_many_cycles;
        beliefs_.resize(checks.columns, belief_limit);
        for (uint32_t qubit = 0; qubit < checks.columns; ++qubit) {
            const int bias = tanh_of_half(beliefs_[qubit]);
            beliefs_[qubit] = product(bias, priors[qubit].linear + product(product(bias, bias), priors[qubit].cubic));
            if (!round.erased.empty() && round.erased[qubit]) beliefs_[qubit] = 0;
        }

        std::vector<int> is_right(priors_->measurements.begin(), priors_->measurements.end());
        const Bits is_odd = plan_.relations.times(round.measured);
        for (uint32_t relation = 0; relation < is_odd.size(); ++relation) {
            for (uint32_t check : plan_.relations[relation]) {
                is_right[check] += is_odd[relation] ? -priors_->votes[relation] : priors_->votes[relation];
            }
        }

        std::vector<int> messages(checks.entries.size());
        std::vector<int> biases;
        for (uint32_t left = is_perfect ? plan_.settings.iterations : plan_.settings.iterations_per_cycle; left > 0;
             --left) {
            for (uint32_t check : plan_.layers.entries) {
                const auto qubits = checks[check];
                const std::span<int> sent = std::span(messages).subspan(checks.offsets[check], qubits.size());
                biases.clear();
                for (size_t i = 0; i < qubits.size(); ++i) {
                    beliefs_[qubits[i]] -= sent[i];
                    biases.push_back(tanh_of_half(beliefs_[qubits[i]] - (sent[i] * constants.echo >> 16)));
                }
                int gain = (round.measured[check] ? -1 : 1) *
                           (qubits.size() <= 4 ? constants.light_gain : constants.heavy_gain);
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

private:
    const BeliefPlan& plan_;
    const std::shared_ptr<const BeliefPriors> priors_;
    std::vector<int> beliefs_;
};

}  // namespace

ReferenceMaker BeliefPlan::reference(const EngineOptions& options) const {
    return [this, priors = std::make_shared<const BeliefPriors>(*this, options), make_next = next->reference(options)] {
        return std::make_unique<ReferenceBelief>(*this, priors, make_next());
    };
}

}  // namespace chromasweep
