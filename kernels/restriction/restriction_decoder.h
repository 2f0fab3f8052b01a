// The Restriction Decoder (paper, Algorithm 1) for a batch of shots, written once for every device.
//
// A Device has a Word type, Buffer<T>, launch(sites, words, kernel), clear(field), make_toric_stage(), and the few
// functions that device_engine.h uses to talk to the host.
#pragma once

#include "kernels/belief/belief_decoder.h"
#include "kernels/restriction/descent_stage.h"
#include "kernels/restriction/side_stage.h"
#include "kernels/restriction/toric_stage.h"
#include "kernels/sites/score.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Device>
class BatchDecoder {
public:
    using Word = typename Device::Word;

    BatchDecoder(Device& device, const Plan& plan, const PlanView& view, const EngineOptions& options,
                 uint32_t most_words)
        : device_(device),
          plan_(plan),
          view_(view),
          has_history_(options.on_cycle != nullptr),
          toric_(device.make_toric_stage(plan, view, options, most_words)),
          belief_(device, plan, view, options, most_words),
          sides_(device, plan, view, most_words),
          descent_(device, plan, view, options, most_words),
          rest_buffer_(plan.has_belief() ? plan.code->checks.rows() : 0, most_words),
          frame_buffer_(plan.restrictions.qubits(), most_words, plan.restrictions.copies),
          correction_buffer_(plan.code->qubits(), most_words),
          flag_buffer_(flag_count, most_words) {}

    /// If only observables are wanted, the correction may come out right on the logicals' qubits alone.
    void begin(uint32_t shots, uint32_t words, Wanted wanted) {
        words_ = words;
        cycle_ = 0;
        is_watched_ = wanted == Wanted::observables && plan_.has_watch();
        frames_ = frame_buffer_.field(words);
        flags = flag_buffer_.cleared(device_, words);
        toric_->begin(shots, frames_, is_watched_);
        belief_.begin(shots);
        sides_.begin(frames_, words);
    }

    /// Takes a syndrome that may have faults. Those make the ρ_C disagree, so they stay frames and nothing is lifted.
    /// `erased` is empty, or has the qubits that were erased in this cycle.
    void noisy_cycle(Field<Word> measured, Field<Word> erased) {
        toric_->erase(cycle_, erased);
        if (plan_.has_belief()) {
            // Only a history needs the believed error before the end.
            belief_.iterate(cycle_, false, measured, erased,
                            has_history_ ? correction_buffer_.cleared(device_, words_) : Field<Word>{});
        } else {
            toric_->restrict(measured);
            toric_->noisy_cycle(cycle_);
            sides_.follow();
        }
        ++cycle_;
    }

    /// Takes the last, perfect syndrome, and leaves `correction` and `flags`.
    void finish(Field<Word> measured, Field<Word> erased) {
        toric_->erase(cycle_, erased);
        correction = correction_buffer_.cleared(device_, words_);
        toric_->restrict(plan_.has_belief() ? left_by_belief(measured, erased) : measured);
        toric_->finish(cycle_, flags);
        toric_->lift(static_cast<uint32_t>((is_watched_ ? plan_.watch.lift : plan_.lift).sites.size()),
                     {is_watched_ ? view_.watched_lift : view_.lift, frames_, correction});
        sides_.lift(correction);
        // Over several cycles, the lightest correction is not the likeliest.
        if (cycle_ == 0) descent_.improve(correction);
        if (plan_.is_clean_sweep_valid()) return;
        device_.launch(measured.sites, words_, CompareSyndrome<Word>{view_.checks, correction, measured, flags});
    }

    /// After a noisy cycle: the checks that the error and the correction so far leave violated. Overwrites `scratch`.
    Field<Word> residual(Field<Word> error, Field<Word> scratch) {
        if (plan_.has_belief()) {
            const Field<Word> believed = correction_buffer_.field(words_);
            device_.launch(error.sites, words_, ApplyCorrection<Word>{believed, error});
            error = believed;
        }
        device_.launch(scratch.sites, words_, Measure<Word>{view_.checks, error, scratch});
        if (plan_.has_belief()) return scratch;
        toric_->restrict(scratch);
        return toric_->syndromes();
    }

    /// For each shot, the sweep steps that followed the last measurement.
    const uint32_t* steps() const { return toric_->steps(); }
    std::span<const double> weights() const { return toric_->weights(); }

    Field<Word> correction;
    Field<Word> flags;

private:
    /// Puts the believed error into `correction`, and returns the checks that it leaves for the sweep.
    Field<Word> left_by_belief(Field<Word> measured, Field<Word> erased) {
        belief_.iterate(cycle_, true, measured, erased, correction);
        const Field<Word> rest = rest_buffer_.field(words_);
        device_.launch(rest.sites, words_, Measure<Word>{view_.checks, correction, rest});
        device_.launch(rest.sites, words_, ApplyCorrection<Word>{rest, measured});
        return rest;
    }

    Device& device_;
    const Plan& plan_;
    const PlanView& view_;
    const bool has_history_;
    const std::unique_ptr<ToricStage<Word>> toric_;
    BeliefStage<Device> belief_;
    SideStage<Device> sides_;
    DescentStage<Device> descent_;
    FieldBuffer<Device> rest_buffer_, frame_buffer_, correction_buffer_, flag_buffer_;

    // Of one batch.
    uint32_t words_ = 0;
    uint32_t cycle_ = 0;
    bool is_watched_ = false;
    Field<Word> frames_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
