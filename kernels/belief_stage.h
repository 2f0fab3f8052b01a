// Runs belief propagation for a batch, on any Device. Beliefs last from cycle to cycle, and messages for one cycle.
#pragma once

#include "kernels/belief.h"
#include "kernels/engine.h"
#include "kernels/syndrome.h"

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
          most_columns_(plan.has_belief() ? most_words * limbs<Word> * 32 / belief_lanes<Belief> : 0),
          beliefs_(size_t{plan.code->qubits()} * most_columns_),
          messages_(plan.code->checks.entries.size() * slice_columns(most_columns_)),
          trust_(size_t{plan.code->checks.rows()} * slice_columns(most_columns_)),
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
        const BeliefConstants constants = belief_constants(plan_, settings, cycle, is_perfect);
        const uint32_t iterations = is_perfect ? settings.iterations : settings.iterations_per_cycle;
        const uint32_t qubits = plan_.code->qubits();
        const Csr& layers = plan_.layers;
        const Field<Word> parities{parities_.data(), plan_.relations.rows(), measured.columns};
        if (!is_perfect)
            device_.launch(parities.sites, parities.columns, Measure<Word>{view_.relations, measured, parities});
        for (uint32_t first = 0; first < columns_; first += Device::most_belief_columns) {
            const uint32_t columns = slice_columns(columns_ - first);
            const ShotSlice<Word, Belief> shots{first};
            const Field<Belief> beliefs{beliefs_.data() + size_t{first} * qubits, qubits, columns};
            const Field<Belief> messages{messages_.data(), plan_.code->checks.offsets.back(), columns};
            const Field<Belief> trust{is_perfect ? nullptr : trust_.data(), measured.sites, columns};
            if (!is_perfect) {
                device_.launch(trust.sites, columns,
                               WeighMeasurement<Word, Belief>{view_.relations_of, parities, shots, trust, constants});
            }
            device_.launch(qubits, columns, AgeBeliefs<Belief>{beliefs, constants, cycle == 0});
            for (uint32_t iteration = 0; iteration < iterations; ++iteration) {
                options_.check_stop();
                for (uint32_t layer = 0; layer < layers.rows(); ++layer) {
                    const uint32_t start = layers.offsets[layer];
                    const CsrView checks{view_.layered_checks.offsets + start, view_.layered_checks.entries};
                    device_.launch(layers.offsets[layer + 1] - start, columns,
                                   UpdateCheck<Word, Belief>{checks, view_.layers + start, measured, trust, shots,
                                                             beliefs, messages, constants, iteration == 0});
                }
            }
            if (is_perfect) device_.launch(qubits, columns, FlipBelieved<Word, Belief>{beliefs, shots, correction});
        }
    }

    Device& device_;
    const Plan& plan_;
    const PlanView& view_;
    const EngineOptions& options_;
    const uint32_t most_columns_;
    typename Device::template Buffer<Belief> beliefs_, messages_, trust_;
    typename Device::template Buffer<Word> parities_;
    uint32_t columns_ = 0;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
