// The Restriction Decoder (paper, Algorithm 1) for a batch of shots, written once for every device and toric decoder.
#pragma once

#include "kernels/batch/batch_decoder.h"
#include "kernels/restriction/descent_stage.h"
#include "kernels/restriction/side_stage.h"
#include "kernels/restriction/toric_stage.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Device>
class RestrictionDecoder final : public BatchDecoder<typename Device::Word> {
public:
    using Word = typename Device::Word;

    RestrictionDecoder(const EngineContext<Device>& context, const RestrictionPlan& plan,
                       std::unique_ptr<ToricStage<Word>> toric)
        : context_(context),
          plan_(plan),
          checks_(context.view(plan.code->checks)),
          whole_lift_(view(plan.lift)),
          watched_lift_(plan.watched_lift() ? view(*plan.watched_lift()) : LiftView{}),
          toric_(std::move(toric)),
          sides_(context, plan),
          descent_(context, plan),
          frame_buffer_(plan.restrictions.qubits(), context.most_words, plan.restrictions.copies) {}

    void begin(uint32_t shots, Wanted wanted) override {
        cycles_ = 0;
        is_watched_ = wanted == Wanted::observables && plan_.is_always_valid && plan_.watched_lift();
        frames_ = frame_buffer_.field(context_.words_for(shots));
        toric_->begin(shots, frames_, is_watched_);
        sides_.begin(frames_, context_.words_for(shots));
    }

    /// Faults in a measurement make the ρ_C disagree, so they stay frames and nothing is lifted.
    void noisy_cycle(const Round<Word>& round) override {
        toric_->erase(cycles_, round.erased);
        toric_->restrict(round.measured);
        toric_->noisy_cycle(cycles_++);
        sides_.follow();
    }

    void finish(const Round<Word>& round, Field<Word> correction, Field<Word> flags) override {
        toric_->erase(cycles_, round.erased);
        toric_->restrict(round.measured);
        toric_->finish(cycles_, flags);
        toric_->lift(static_cast<uint32_t>((is_watched_ ? *plan_.watched_lift() : plan_.lift).sites.size()),
                     {is_watched_ ? watched_lift_ : whole_lift_, frames_, correction});
        sides_.lift(correction);
        // Over several cycles, the lightest correction is not the likeliest.
        if (round.cycle == 0) descent_.improve(correction);
    }

    Field<Word> residual(Field<Word> error, Field<Word> scratch) override {
        context_.device.launch(scratch.sites, scratch.columns, Measure<Word>{checks_, error, scratch});
        toric_->restrict(scratch);
        return toric_->syndromes();
    }

    const uint32_t* steps() const override { return toric_->steps(); }
    std::span<const double> weights() const override { return toric_->weights(); }

private:
    LiftView view(const LiftTables& tables) const {
        return context_.device.shared(tables,
                                      [&](auto& keep) { return LiftView{keep(tables.sites), keep(tables.steps)}; });
    }

    const EngineContext<Device> context_;
    const RestrictionPlan& plan_;
    const CsrView checks_;
    const LiftView whole_lift_, watched_lift_;
    const std::unique_ptr<ToricStage<Word>> toric_;
    SideStage<Device> sides_;
    DescentStage<Device> descent_;
    FieldBuffer<Device> frame_buffer_;

    // Of one batch.
    /// The noisy cycles that this decoder has seen. Behind a predecoder, that is none.
    uint32_t cycles_ = 0;
    bool is_watched_ = false;
    Field<Word> frames_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
