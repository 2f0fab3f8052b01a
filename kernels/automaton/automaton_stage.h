// What an automaton's stages share on every Device: erasures on toric qubits, and running in front of another decoder.
#pragma once

#include "kernels/automaton/automaton_plan.h"
#include "kernels/batch/batch_decoder.h"
#include "kernels/restriction/toric_stage.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// A toric qubit is erased if any of the code's qubits on it is. A site is a toric qubit.
template <class Word>
struct RestrictErasures {
    CsrView physical;
    /// May be empty.
    Field<Word> erased;
    Field<Word> restricted;

    SITE_FUNCTION void operator()(uint32_t qubit, uint32_t word) const {
        Word any{};
        for (uint32_t entry = physical.offsets[qubit]; erased.data && entry < physical.offsets[qubit + 1]; ++entry)
            any |= erased[word][physical.entries[entry]];
        restricted[word][qubit] = any;
    }
};

/// Between cycles, the violated checks are in restricted_.
template <class Device>
class AutomatonStage : public SiteWiseStage<Device> {
public:
    using Word = typename Device::Word;

    AutomatonStage(const EngineContext<Device>& context, const AutomatonPlan& plan)
        : SiteWiseStage<Device>(context, plan),
          plan_(plan),
          options_(context.options),
          physical_(plan.reads_erasures() ? context.view(plan.physical) : CsrView{}),
          erasure_buffer_(plan.regions[erased_region].sites, context.most_words) {}

    void erase(uint32_t /*cycle*/, Field<Word> erased) final {
        erased_ = erasure_buffer_.field(this->previous_.columns);
        this->device_.launch(erased_.sites, erased_.columns, RestrictErasures<Word>{physical_, erased, erased_});
    }

protected:
    /// Otherwise the frames are needed only at the end.
    bool shows_frames() const { return plan_.sides.sides() > 0 || options_.has_history; }

    const AutomatonPlan& plan_;
    const EngineOptions& options_;
    /// Of one cycle. It has no sites unless the automaton reads it.
    Field<Word> erased_;

private:
    const CsrView physical_;
    FieldBuffer<Device> erasure_buffer_;
};

/// On the code's own checks, the frame is the correction. A shot that times out is left to the next decoder.
template <class Device>
class AutomatonPredecoder final : public Predecoder<typename Device::Word> {
public:
    using Word = typename Device::Word;

    AutomatonPredecoder(const EngineContext<Device>& context, const Plan& plan, std::unique_ptr<ToricStage<Word>> stage)
        : context_(context),
          stage_(std::move(stage)),
          frame_(plan.code->qubits(), context.most_words),
          flags_(flag_count, context.most_words) {}

    void begin(uint32_t shots) override {
        cycles_ = 0;
        stage_->begin(shots, frame_.field(context_.words_for(shots)), false);
    }

    void take(const Round<Word>& round, bool is_last, Field<Word> correction) override {
        const uint32_t words = round.measured.columns;
        stage_->erase(cycles_, round.erased);
        stage_->restrict(round.measured);
        is_last ? stage_->finish(cycles_, flags_.cleared(context_.device, words)) : stage_->noisy_cycle(cycles_++);
        if (correction.data)
            context_.device.launch(correction.sites, words, ApplyCorrection<Word>{correction, frame_.field(words)});
    }

private:
    const EngineContext<Device> context_;
    const std::unique_ptr<ToricStage<Word>> stage_;
    FieldBuffer<Device> frame_, flags_;
    uint32_t cycles_ = 0;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
