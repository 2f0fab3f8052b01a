// Belief propagation for one shot, in plain integers. belief_constants.h has the units.
#include <algorithm>
#include <deque>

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

int after_noise(int belief, QubitPrior prior) {
    const int bias = tanh_of_half(belief);
    return product(bias, prior.linear + product(product(bias, bias), prior.cubic));
}

class ReferenceBelief final : public ReferencePredecoder {
public:
    ReferenceBelief(const BeliefPlan& plan, std::shared_ptr<const BeliefPriors> priors,
                    std::unique_ptr<ReferenceDecoder> next)
        : ReferencePredecoder(*plan.code, std::move(next)), plan_(plan), priors_(std::move(priors)) {}

    /// The qubits that are believed wrong.
    Bits correction() const override {
        Bits believed(plan_.code->qubits());
        if (!window_.empty())
            std::ranges::transform(window_.back().beliefs, believed.begin(), [](int belief) { return belief < 0; });
        return believed;
    }

    void take(const ShotRound& round, bool is_perfect) override {
        const BeliefConstants newest = belief_constants(plan_, is_perfect ? CycleKind::perfect : CycleKind::noisy);
        const BeliefConstants old = belief_constants(plan_, CycleKind::old);
        window_.push_back(start_cycle(round, is_perfect, newest));
        if (window_.size() > plan_.settings.window) window_.pop_front();

        const uint32_t iterations = is_perfect ? plan_.settings.iterations : plan_.settings.iterations_per_cycle;
        for (uint32_t iteration = 0; iteration < iterations; ++iteration) {
            for (size_t index = 0; index < window_.size(); ++index) {
                const size_t later_cycles = window_.size() - 1 - index;
                if (iteration < later_cycles) continue;
                if (index > 0) pass_forward(window_[index - 1], window_[index]);
                if (later_cycles > 0) pass_backward(window_[index], window_[index + 1], old.backward_gain);
                update_checks(window_[index], (later_cycles > 0 ? old : newest).shape_in(iteration, iterations));
            }
        }
    }

private:
    struct Cycle {
        /// For each qubit: about its errors in all cycles so far; the messages from and to the cycle before.
        std::vector<int> beliefs, forward, backward;
        Bits erased;
        /// For each check, and for each of its qubits.
        std::vector<int> gains, messages;
    };

    Cycle start_cycle(const ShotRound& round, bool is_perfect, const BeliefConstants& constants) const {
        const Csr& checks = plan_.code->checks;
        const std::vector<QubitPrior>& priors =
            window_.empty() && is_perfect ? priors_->in_only_cycle : priors_->in_many_cycles;
        Cycle cycle{{},           {}, std::vector<int>(checks.columns),
                    round.erased, {}, std::vector<int>(checks.entries.size())};
        cycle.erased.resize(checks.columns);
        for (uint32_t qubit = 0; qubit < checks.columns; ++qubit) {
            const int earlier = window_.empty() ? belief_limit : window_.back().beliefs[qubit];
            cycle.beliefs.push_back(cycle.erased[qubit] ? 0 : after_noise(earlier, priors[qubit]));
        }
        cycle.forward = cycle.beliefs;

        std::vector<int> is_right(priors_->measurements.begin(), priors_->measurements.end());
        const Bits is_odd = plan_.relations.times(round.measured);
        for (uint32_t relation = 0; relation < is_odd.size(); ++relation) {
            for (uint32_t check : plan_.relations[relation]) {
                is_right[check] += is_odd[relation] ? -priors_->votes[relation] : priors_->votes[relation];
            }
        }
        for (uint32_t check = 0; check < checks.rows(); ++check) {
            const int gain = (round.measured[check] ? -1 : 1) *
                             (checks[check].size() <= 4 ? constants.light_gain : constants.heavy_gain);
            cycle.gains.push_back(is_perfect ? gain : product(gain, tanh_of_half(is_right[check])));
        }
        return cycle;
    }

    void pass_forward(const Cycle& earlier, Cycle& later) const {
        for (size_t qubit = 0; qubit < later.erased.size(); ++qubit) {
            if (later.erased[qubit]) continue;
            later.beliefs[qubit] -= later.forward[qubit];
            later.forward[qubit] =
                after_noise(earlier.beliefs[qubit] - later.backward[qubit], priors_->in_many_cycles[qubit]);
            later.beliefs[qubit] += later.forward[qubit];
        }
    }

    void pass_backward(Cycle& earlier, Cycle& later, int gain) const {
        for (size_t qubit = 0; qubit < later.erased.size(); ++qubit) {
            if (later.erased[qubit]) continue;
            earlier.beliefs[qubit] -= later.backward[qubit];
            later.backward[qubit] =
                product(after_noise(later.beliefs[qubit] - later.forward[qubit], priors_->in_many_cycles[qubit]), gain);
            earlier.beliefs[qubit] += later.backward[qubit];
        }
    }

    void update_checks(Cycle& cycle, MessageShape shape) const {
        const Csr& checks = plan_.code->checks;
        std::vector<int> biases;
        for (uint32_t check : plan_.layers.entries) {
            const auto qubits = checks[check];
            const std::span<int> sent = std::span(cycle.messages).subspan(checks.offsets[check], qubits.size());
            biases.clear();
            for (size_t i = 0; i < qubits.size(); ++i) {
                cycle.beliefs[qubits[i]] -= sent[i];
                biases.push_back(tanh_of_half(cycle.beliefs[qubits[i]] - (sent[i] * shape.echo >> 16)));
            }
            for (size_t i = 0; i < qubits.size(); ++i) {
                // Rounding depends on the order, so the others are multiplied from both ends toward the qubit.
                int before = cycle.gains[check] + (cycle.gains[check] * shape.boost >> 16);
                for (size_t j = 0; j < i; ++j) before = product(before, biases[j]);
                int after = biases.back();
                for (size_t j = qubits.size() - 1; j > i + 1; --j) after = product(after, biases[j - 1]);
                sent[i] = (i + 1 < qubits.size() ? product(before, after) : before) >> 3;
                cycle.beliefs[qubits[i]] += sent[i];
            }
        }
    }

    const BeliefPlan& plan_;
    const std::shared_ptr<const BeliefPriors> priors_;
    /// The oldest cycle first.
    std::deque<Cycle> window_;
};

}  // namespace

ReferenceMaker BeliefPlan::reference(const EngineOptions& options) const {
    return [this, priors = std::make_shared<const BeliefPriors>(*this, options), make_next = next->reference(options)] {
        return std::make_unique<ReferenceBelief>(*this, priors, make_next());
    };
}

}  // namespace chromasweep
