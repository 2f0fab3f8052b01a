// Sweeps a batch on bcc in rows, on the chip. Measurements are folded as they come, and a launch takes several.
#pragma once

#include "kernels/restriction/toric_stage.h"
#include "kernels/sweep/cuda/resident_rows.cuh"
#include "kernels/sweep/fold.h"

namespace chromasweep::gpu {

/// Folds what has changed since the last measurement.
struct FoldChanges {
    Fold<uint32_t> fold;
    /// Empty for the first.
    Field<uint32_t> previous;

    __device__ void operator()(uint32_t site, uint32_t word) const {
        // All loads come before the first store, so none waits for another.
        const Column<uint32_t> now = fold.unfolded[word], before = previous[word];
        fold.at(site, word, [&](uint32_t check) { return now[check] ^ (previous.data ? before[check] : 0); });
    }
};

class CudaRowStage final : public ToricStage<uint32_t> {
public:
    /// A history needs the syndromes unfolded after each cycle.
    static bool suits(const SweepPlan& plan, const EngineOptions& options, const DeviceLimits& limits) {
        return plan.has_rows() && plan.rows.length <= strand_bits<uint32_t> && !options.has_history &&
               ResidentRows::shared_bytes(plan.rows) <= limits.shared_bytes &&
               plan.settings.steps_per_cycle <= limits.most_turns(plan.rows.rows());
    }

    /// The device memory that this takes for each word of shots, beside the batch's own.
    static uint64_t bytes_per_word(const SweepPlan& plan, const EngineOptions& options) {
        const uint64_t slots = most_cycles(options) * edge_slots + plan.restrictions.copies * (edge_slots + face_slots);
        return 4 * slots * plan.rows.rows() * RowShape<uint32_t>{plan.rows.length}.columns_for(32) + 128;
    }

    CudaRowStage(const Context& context, const SweepPlan& plan)
        : device_(context.device),
          plan_(plan),
          view_(row_view(device_, plan.rows)),
          sweep_(sweep_view(device_, plan)),
          options_(context.options),
          shape_{plan.rows.length},
          rows_(plan.rows.rows()),
          cycles_(static_cast<uint32_t>(std::min<uint64_t>(
              most_cycles(options_), device_.limits.most_turns(rows_) / std::max(1U, plan.settings.steps_per_cycle)))),
          changes_(words_for(edge_slots, context.most_words) * cycles_),
          syndromes_(words_for(edge_slots, context.most_words) * plan.restrictions.copies),
          frames_(words_for(face_slots, context.most_words) * plan.restrictions.copies),
          steps_(size_t{32} * context.most_words) {}

    void begin(uint32_t shots, Field<uint32_t> frames, bool is_watched) override {
        unfolded_frames_ = frames;
        is_watched_ = is_watched;
        word_columns_ = shape_.columns_for(shots);
        columns_ = word_columns_ * (frames.columns / plan_.restrictions.copies);
        taken_ = folded_ = 0;
        previous_ = {};
    }

    void restrict(Field<uint32_t> measured) override {
        Field<uint32_t> place{changes_.data(), rows_ * edge_slots, columns_};
        place.data += place.size() * (folded_++ - taken_);
        device_.launch(place.sites, measured.columns, FoldChanges{{shape_, view_.checks, measured, place}, previous_},
                       block_columns);
        previous_ = measured;
    }

    void noisy_cycle(uint32_t /*cycle*/) override {
        if (folded_ - taken_ == cycles_) launch({plan_.settings, 0, 0, nullptr, {}, nullptr});
    }

    void finish(uint32_t /*cycle*/, Field<uint32_t> flags) override {
        in_stretches(device_, plan_.settings, options_, rows_, steps_.data(), flags,
                     [&](const Stretch& stretch) { launch(stretch); });
        const BlockFrames frames = block_frames();
        device_.launch(frames.count, unfolded_frames_.columns,
                       Unfold<uint32_t>{
                           shape_, view_.faces, unfolded_frames_, {frames.all, frames.sites, blocks()}, frames.listed},
                       block_columns);
    }

    void lift(uint32_t sites, const Lift<uint32_t>& kernel) override {
        device_.launch(sites, kernel.correction.columns, kernel);
    }

    const uint32_t* steps() const override { return steps_.data(); }

private:
    /// Rows have their sites together, and the other field its columns, so a warp that folds takes some of both.
    static constexpr uint32_t block_columns = 8;

    static uint32_t most_cycles(const EngineOptions& options) { return options.is_noisy ? 8 : 1; }

    size_t words_for(uint32_t slots, uint32_t words) const {
        return size_t{rows_} * slots * shape_.columns_for(32) * words;
    }
    uint32_t blocks() const { return columns_ * plan_.restrictions.copies; }
    size_t frame_bytes() const {
        return SharedMemory::bytes_of<uint32_t>(size_t{rows_} * ResidentRows::frame_slots_on_chip);
    }

    BlockFrames block_frames() const {
        const bool fit = ResidentRows::shared_bytes(plan_.rows) + frame_bytes() <= device_.limits.shared_bytes;
        const uint32_t sites = rows_ * face_slots;
        if (!is_watched_) return {frames_.data(), sites, fit, nullptr, sites};
        return {frames_.data(), sites, fit, view_.watched_sites,
                static_cast<uint32_t>(plan_.rows.watched_sites.size())};
    }

    /// Takes the measurements that are waiting, and then the stretch.
    void launch(const Stretch& stretch) {
        const BlockFrames frames = block_frames();
        const uint64_t turns =
            uint64_t{folded_ - taken_} * stretch.settings.steps_per_cycle + stretch.end - stretch.first;
        device_.launch_resident(
            frames.are_on_chip ? sweep_rows<true> : sweep_rows<false>,
            {blocks(), rows_ <= ResidentRows::most_threads ? rows_ : rows_ / ResidentRows::rows_per_thread,
             ResidentRows::shared_bytes(plan_.rows) + (frames.are_on_chip ? frame_bytes() : 0), rows_, turns},
            ResidentRows{view_, shape_, rows_, word_columns_, columns_,
                         plan_.sweep.stencils[0].is_own ? sweep_.flips : nullptr, sweep_.bounds, syndromes_.data(),
                         frames, changes_.data(), taken_, folded_, stretch});
        taken_ = folded_;
    }

    CudaDevice& device_;
    const SweepPlan& plan_;
    const RowView view_;
    const SweepView sweep_;
    const EngineOptions& options_;
    const RowShape<uint32_t> shape_;
    const uint32_t rows_;
    /// The noisy cycles of one launch.
    const uint32_t cycles_;
    DeviceBuffer<uint32_t> changes_, syndromes_, frames_, steps_;

    // Of one batch.
    Field<uint32_t> unfolded_frames_, previous_;
    bool is_watched_ = false;
    uint32_t word_columns_ = 0, columns_ = 0;
    /// The measurements that have been folded, and those of them that a launch has taken.
    uint32_t folded_ = 0, taken_ = 0;
};

}  // namespace chromasweep::gpu
