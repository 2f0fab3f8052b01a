// Runs belief propagation for a batch, on any Device. Beliefs last from cycle to cycle, and messages for one cycle.
#pragma once

#include <algorithm>

#include "kernels/batch/belief_cycle.h"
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
          on_chip_(device, plan, options.settings.belief),
          slice_columns_(on_chip_.fits() ? 0
                                         : std::min(most_columns_, device.belief_columns(column_bytes(*plan.code)))),
          beliefs_(size_t{plan.code->qubits()} * most_columns_),
          messages_(plan.code->checks.entries.size() * slice_columns_),
          gains_(size_t{plan.code->checks.rows()} * slice_columns_),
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
             view_.layered_checks,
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
        if (on_chip_.fits()) return on_chip_.run(cycle, beliefs_.data(), columns_);
        for (uint32_t first = 0; first < columns_; first += slice_columns_)
            run_slice(cycle, first, std::min(slice_columns_, columns_ - first));
    }

private:
    static size_t column_bytes(const CssCode& code) {
        return (code.checks.entries.size() + code.checks.rows() + code.qubits()) * sizeof(Belief);
    }

    void run_slice(BeliefCycle<Word, Belief> cycle, uint32_t first, uint32_t columns) {
        const Csr& checks = plan_.code->checks;
        const Field<Belief> beliefs{beliefs_.data() + size_t{first} * checks.columns, checks.columns, columns};
        const Field<Belief> messages{messages_.data(), checks.offsets.back(), columns};
        const Field<Belief> gains{gains_.data(), checks.rows(), columns};
        cycle.aim(first, beliefs, gains);
        device_.launch(gains.sites, columns, cycle.weigh);
        device_.launch(beliefs.sites, columns, cycle.age);
        device_.clear(messages);
        const auto state = std::as_bytes(std::span(beliefs.data, beliefs.size()));
        for (uint32_t iteration = 0; iteration < cycle.iterations; ++iteration) {
            options_.check_stop();
            watch_.begin_iteration(state);
            for (const LayerExtent& layer : plan_.layer_extents) {
                with_update(
                    check_layer(layer, view_.layered_checks, gains, beliefs, messages, cycle.weigh.constants.echo),
                    layer.weight, [&](const auto& update) { device_.launch(layer.checks, columns, update); });
                watch_.end_layer(state);
            }
            if (watch_.is_steady()) break;
        }
        if (cycle.flip.correction.data) device_.launch(beliefs.sites, columns, cycle.flip);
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
    typename Device::OnChipBelief on_chip_;
    /// The columns that take their iterations together.
    const uint32_t slice_columns_;
    typename Device::template Buffer<Belief> beliefs_, messages_, gains_;
    typename Device::template Buffer<Word> parities_;
    typename Device::BeliefWatch watch_;
    uint32_t columns_ = 0;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
