// Belief propagation for a batch, on any Device. Beliefs last from cycle to cycle. Messages last for one cycle, and
// belong to the Device's BeliefLoop.
#pragma once

#include "kernels/belief/belief_cycle.h"
#include "kernels/plan/engine.h"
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
          loop_(device, plan, options, most_columns_),
          beliefs_(size_t{plan.code->qubits()} * most_columns_),
          parities_(size_t{plan.relations.rows()} * most_words) {}

    void begin(uint32_t shots) { columns_ = (shots + belief_lanes<Belief> - 1) / belief_lanes<Belief>; }

    /// Takes one cycle. Adds the believed error to `correction`, unless that is empty.
    void iterate(uint32_t index, bool is_perfect, Field<Word> measured, Field<Word> erased, Field<Word> correction) {
        const BeliefSettings& settings = options_.settings.belief;
        const Field<Word> parities{is_perfect ? nullptr : parities_.data(), plan_.relations.rows(), measured.columns};
        if (!is_perfect)
            device_.launch(parities.sites, parities.columns, Measure<Word>{view_.relations, measured, parities});
        const BeliefCycle<Word, Belief> cycle{
            {view_.layers,
             view_.layered_offsets,
             view_.relations_of,
             measurements_,
             votes_,
             measured,
             parities,
             {},
             {},
             belief_constants(is_perfect)},
            {{}, is_perfect && index == 0 ? in_only_cycle_ : in_many_cycles_, index == 0, erased, {}},
            is_perfect ? settings.iterations : settings.iterations_per_cycle,
            {{}, {}, correction},
            is_perfect};
        loop_.run(cycle, beliefs_.data(), columns_);
    }

private:
    Device& device_;
    const Plan& plan_;
    const PlanView& view_;
    const EngineOptions& options_;
    const BeliefPriors priors_;
    /// Those, where the kernels find them.
    const QubitPrior *in_only_cycle_, *in_many_cycles_;
    const int16_t *measurements_, *votes_;
    const uint32_t most_columns_;
    typename Device::BeliefLoop loop_;
    typename Device::template Buffer<Belief> beliefs_;
    typename Device::template Buffer<Word> parities_;
    uint32_t columns_ = 0;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
