// Belief propagation for a batch, on any Device. This holds what lasts from cycle to cycle. The iterations of a
// cycle belong to the Loop, which each Device has its own of.
#pragma once

#include "kernels/batch/batch_decoder.h"
#include "kernels/belief/belief_cycle.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Device, class Loop>
class BeliefPredecoder final : public Predecoder<typename Device::Word> {
public:
    using Word = typename Device::Word;
    using Belief = typename Loop::Belief;

    BeliefPredecoder(const EngineContext<Device>& context, const BeliefPlan& plan)
        : device_(context.device),
          plan_(plan),
          relations_(context.view(plan.relations)),
          in_only_cycle_(plan.code->qubits()),
          in_many_cycles_(plan.code->qubits()),
          measurements_(plan.code->checks.rows()),
          votes_(plan.relations.rows()),
          weigh_{.layers = context.view(plan.layers).entries,
                 .layered_offsets = device_.shared(plan, [&](auto& keep) { return keep(plan.layered_checks.offsets); }),
                 .relations_of = context.view(plan.relations_of),
                 .measurements = measurements_.data(),
                 .votes = votes_.data()},
          most_columns_(context.most_words * limbs<Word> * 32 / belief_lanes<Belief>),
          loop_(context, plan),
          kept_(loop_.layout().per_shot() * most_columns_),
          parities_(size_t{plan.relations.rows()} * context.most_words) {
        assume(context.options);
    }

    void assume(const EngineOptions& options) override {
        const BeliefPriors priors(plan_, options);
        device_.upload(priors.in_only_cycle, in_only_cycle_.data());
        device_.upload(priors.in_many_cycles, in_many_cycles_.data());
        device_.upload(priors.measurements, measurements_.data());
        device_.upload(priors.votes, votes_.data());
    }

    void begin(uint32_t shots) override {
        columns_ = (shots + belief_lanes<Belief> - 1) / belief_lanes<Belief>;
        cycles_ = 0;
    }

    void take(const Round<Word>& round, bool is_perfect, Field<Word> correction) override {
        weigh_.measured = round.measured;
        weigh_.parities = {is_perfect ? nullptr : parities_.data(), plan_.relations.rows(), round.measured.columns};
        weigh_.constants = belief_constants(plan_, is_perfect ? CycleKind::perfect : CycleKind::noisy);
        if (!is_perfect) {
            device_.launch(plan_.relations.rows(), round.measured.columns,
                           Measure<Word>{relations_, round.measured, weigh_.parities});
        }
        const bool is_first = cycles_ == 0;
        loop_.run(
            {weigh_,
             {{}, {}, (is_perfect && is_first ? in_only_cycle_ : in_many_cycles_).data(), is_first, round.erased, {}},
             is_perfect ? plan_.settings.iterations : plan_.settings.iterations_per_cycle,
             {{}, {}, correction},
             is_perfect,
             loop_.layout(),
             cycles_,
             belief_constants(plan_, CycleKind::old)},
            kept_.data(), columns_);
        ++cycles_;
    }

private:
    Device& device_;
    const BeliefPlan& plan_;
    const CsrView relations_;
    /// The arrays of BeliefPriors.
    typename Device::template Buffer<QubitPrior> in_only_cycle_, in_many_cycles_;
    typename Device::template Buffer<int16_t> measurements_, votes_;
    WeighCheck<Word, Belief> weigh_;
    const uint32_t most_columns_;
    Loop loop_;
    typename Device::template Buffer<Belief> kept_;
    typename Device::template Buffer<Word> parities_;
    uint32_t columns_ = 0;
    uint32_t cycles_ = 0;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
