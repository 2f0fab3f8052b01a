// Runs belief propagation for a batch, on any Device. Beliefs last from cycle to cycle, and messages for one cycle.
#pragma once

#include "kernels/plan/engine.h"
#include "kernels/sites/belief.h"
#include "kernels/sites/syndrome.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Device>
class BeliefStage {
public:
    using Word = typename Device::Word;
    using Belief = typename Device::Belief;

    BeliefStage(Device& device, const Plan& plan, const PlanView& view, const EngineOptions& options,
                uint32_t most_words)
        : device_(device),
          plan_(plan),
          view_(view),
          options_(options),
          priors_(plan, options.settings.belief),
          in_only_cycle_(device.keep(priors_.in_only_cycle)),
          in_many_cycles_(device.keep(priors_.in_many_cycles)),
          measurements_(device.keep(priors_.measurements)),
          votes_(device.keep(priors_.votes)),
          most_columns_(plan.has_belief() ? most_words * limbs<Word> * 32 / belief_lanes<Belief> : 0),
          beliefs_(size_t{plan.code->qubits()} * most_columns_),
          messages_(plan.code->checks.entries.size() * slice_columns(most_columns_)),
          gains_(size_t{plan.code->checks.rows()} * slice_columns(most_columns_)),
          parities_(size_t{plan.relations.rows()} * most_words) {}

    void begin(uint32_t shots) { columns_ = (shots + belief_lanes<Belief> - 1) / belief_lanes<Belief>; }
    void noisy_cycle(uint32_t cycle, Field<Word> measured) { iterate(cycle, measured, {}); }
    /// Adds the believed error to `correction`.
    void finish(uint32_t cycle, Field<Word> measured, Field<Word> correction) { iterate(cycle, measured, correction); }

private:
    static uint32_t slice_columns(uint32_t columns) {
        return columns < Device::most_belief_columns ? columns : Device::most_belief_columns;
    }

    void iterate(uint32_t cycle, Field<Word> measured, Field<Word> correction) {
        const bool is_perfect = correction.data != nullptr;
        const BeliefSettings& settings = options_.settings.belief;
        const BeliefConstants constants = belief_constants(is_perfect);
        const QubitPrior* priors = is_perfect && cycle == 0 ? in_only_cycle_ : in_many_cycles_;
        const uint32_t iterations = is_perfect ? settings.iterations : settings.iterations_per_cycle;
        const uint32_t qubits = plan_.code->qubits();
        const Field<Word> parities{is_perfect ? nullptr : parities_.data(), plan_.relations.rows(), measured.columns};
        if (!is_perfect) {
            device_.launch(parities.sites, parities.columns, Measure<Word>{view_.relations, measured, parities});
        }
        for (uint32_t first = 0; first < columns_; first += Device::most_belief_columns) {
            const uint32_t columns = slice_columns(columns_ - first);
            const ShotSlice<Word, Belief> shots{first};
            const Field<Belief> beliefs{beliefs_.data() + size_t{first} * qubits, qubits, columns};
            const Field<Belief> messages{messages_.data(), plan_.code->checks.offsets.back(), columns};
            const Field<Belief> gains{gains_.data(), measured.sites, columns};
            device_.launch(gains.sites, columns,
                           WeighCheck<Word, Belief>{view_.layers, view_.layered_checks, view_.relations_of, measurements_, votes_, measured,
                                                    parities, shots, gains, constants});
            device_.launch(qubits, columns, AgeBeliefs<Belief>{beliefs, priors, cycle == 0});
            device_.clear(messages);
            const auto state = std::as_bytes(std::span(beliefs.data, beliefs.size()));
            for (uint32_t iteration = 0; iteration < iterations; ++iteration) {
                options_.check_stop();
                watch_.begin_iteration(state);
                for (uint32_t layer = 0; layer < plan_.layers.rows(); ++layer) {
                    update_layer(layer, gains, beliefs, messages, constants.echo);
                    watch_.end_layer(state);
                }
                if (watch_.is_steady()) break;
            }
            if (is_perfect) device_.launch(qubits, columns, FlipBelieved<Word, Belief>{beliefs, shots, correction});
        }
    }

    void update_layer(uint32_t index, Field<Belief> gains, Field<Belief> beliefs, Field<Belief> messages,
                      int16_t echo) {
        const uint32_t first = plan_.layers.offsets[index];
        const uint32_t sites = plan_.layers.offsets[index + 1] - first;
        const CsrView checks{view_.layered_checks.offsets + first, view_.layered_checks.entries};
        const CheckLayer<Belief> layer{checks,   first, plan_.layered_checks.offsets[first], gains, beliefs,
                                       messages, echo};
        // These are the weights of bcc.
        switch (plan_.layer_weights[index]) {
            case 4: return device_.launch(sites, gains.columns, UpdateCheck<Belief, 4>{layer});
            case 6: return device_.launch(sites, gains.columns, UpdateCheck<Belief, 6>{layer});
            default: return device_.launch(sites, gains.columns, UpdateCheck<Belief, 0>{layer});
        }
    }

    Device& device_;
    const Plan& plan_;
    const PlanView& view_;
    const EngineOptions& options_;
    const BeliefPriors priors_;
    /// Those, where the kernels find them.
    const QubitPrior *in_only_cycle_, *in_many_cycles_;
    const int16_t *measurements_, *votes_;
    const uint32_t most_columns_;
    typename Device::template Buffer<Belief> beliefs_, messages_, gains_;
    typename Device::template Buffer<Word> parities_;
    typename Device::BeliefWatch watch_;
    uint32_t columns_ = 0;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
