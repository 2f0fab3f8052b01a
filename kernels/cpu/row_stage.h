// Sweeps the restricted syndromes of a batch on bcc, folded into rows, a few shots at a time. Part of target.h.
//
// A measurement is folded once. Each restriction takes its own lanes of that just before it is swept.
#pragma once

#include "kernels/cpu/cpu_device.h"
#include "kernels/cpu/row_sweeper.h"
#include "kernels/cpu/sweep_out.h"
#include "kernels/sites/fold.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class RowStage final : public ToricStage<SimdWord> {
public:
    RowStage(const Plan& plan, const EngineOptions& options)
        : tables_(plan.rows),
          options_(options),
          copies_(plan.restrictions.copies),
          shape_{tables_.lanes},
          sweeper_(plan, options),
          measured_buffer_(tables_.rows() * edge_slots, shape_.room, 2),
          syndrome_buffer_(tables_.rows() * edge_slots, shape_.room, copies_),
          frame_buffer_(tables_.rows() * face_slots, shape_.room, copies_),
          history_buffer_(options.on_cycle ? plan.restrictions.checks() : 0, 1, copies_),
          syndromes_(syndrome_buffer_.field(shape_.room)),
          frames_(frame_buffer_.field(shape_.room)),
          measured_(part_of(measured_buffer_.field(shape_.room), 0)),
          previous_(part_of(measured_buffer_.field(shape_.room), 1)) {
        for (uint32_t lane = 0; lane < shape_.lanes; ++lane) {
            const SimdWord bits = shift_up(shape_.lowest(shape_.shots), lane * shape_.shots);
            lanes_[1 << lane % 2] |= bits;
            lanes_[3] |= bits;
        }
    }

    void begin(uint32_t shots, Field<SimdWord> frames, bool is_watched) override {
        unfolded_frames_ = frames;
        is_watched_ = is_watched;
        columns_ = std::min(shape_.room, (shots + shape_.shots - 1) / shape_.shots);
        measurements_ = 0;
        std::ranges::fill(steps_, 0);
    }

    void restrict(Field<SimdWord> measured) override {
        std::swap(measured_, previous_);
        CpuDevice::launch(measured_.sites, 1, Fold<SimdWord>{folding(tables_.checks, measured, measured_)});
        ++measurements_;
    }

    void noisy_cycle(uint32_t cycle) override {
        for (uint32_t column = 0; column < columns_; ++column) {
            for (uint32_t copy = 0; copy < copies_; ++copy) {
                take_up(copy, column, syndromes_[copy * shape_.room + column], frames_[copy * shape_.room + column]);
                sweep_in_cycle(sweeper_, options_, cycle);
            }
        }
    }

    void finish(uint32_t cycle, Field<SimdWord> flags) override {
        SimdWord& timeouts = flags[0][flag_timeout];
        for (uint32_t copy = 0; copy < copies_; ++copy) {
            // With one cycle nothing is left from before, so the same words can serve again and stay in the cache.
            const Field<SimdWord> frames = part_of(frames_, cycle == 0 ? 0 : copy);
            for (uint32_t column = 0; column < columns_; ++column) {
                // A shot that has timed out has its verdict and its steps.
                const SimdWord going = shift_down(~timeouts, column * shape_.shots) & shape_.lowest(shape_.shots);
                take_up(copy, column, syndromes_[cycle == 0 ? 0 : copy * shape_.room + column], frames[column],
                        shape_.in_every_lane(going));
                timeouts |= sweep_out(sweeper_, options_, steps_);
            }
            const Field<SimdWord> unfolded{unfolded_frames_[copy].data, unfolded_frames_.sites, 1};
            CpuDevice::launch(is_watched_ ? tables_.watched_sites.size() : frames.sites, 1,
                              Unfold<SimdWord>{folding(tables_.faces, unfolded, frames),
                                               is_watched_ ? tables_.watched_sites.data() : nullptr});
        }
    }

    Field<SimdWord> syndromes() override {
        const Field<SimdWord> history = history_buffer_.field(1);
        for (uint32_t copy = 0; copy < copies_; ++copy) {
            const Field<SimdWord> syndromes = part_of(syndromes_, copy);
            for (uint32_t column = 0; column < columns_; ++column) {
                take_up(copy, column, syndromes[column], frames_[copy * shape_.room + column]);
            }
            CpuDevice::launch(syndromes.sites, 1,
                              Unfold<SimdWord>{folding(tables_.checks, {history[copy].data, history.sites, 1}, syndromes)});
        }
        return history;
    }

    const uint32_t* steps() const override { return steps_; }

private:
    Field<SimdWord> part_of(Field<SimdWord> field, uint32_t copy) const {
        return {field[copy * shape_.room].data, field.sites, shape_.room};
    }

    Folding<SimdWord> folding(const Indices& cells, Field<SimdWord> unfolded, Field<SimdWord> folded) const {
        return {shape_, cells.data(), unfolded, folded, columns_ == 1};
    }

    /// Adds to a restricted syndrome what the last measurement has changed, and aims the sweeper at it.
    void take_up(uint32_t copy, uint32_t column, Column<SimdWord> syndrome, Column<SimdWord> frame,
                 const SimdWord kept = ~SimdWord{}) {
        const uint32_t sites = measured_.sites;
        const uint8_t* restricted = &tables_.restricted_lanes[size_t{copy} * sites];
        const Column<SimdWord> measured = measured_[column];
        const Column<SimdWord> previous = previous_[column];
        if (measurements_ == 1) {
            for (uint32_t site = 0; site < sites; ++site) syndrome[site] = measured[site] & lanes_[restricted[site]] & kept;
            if (!is_watched_) CpuDevice::clear(Field<SimdWord>{frame.data, frames_.sites, 1});
            for (uint32_t site : std::span(tables_.watched_sites)) frame[site] = SimdWord{};
        } else {
            for (uint32_t site = 0; site < sites; ++site) {
                syndrome[site] = (syndrome[site] ^ ((measured[site] ^ previous[site]) & lanes_[restricted[site]])) & kept;
            }
        }
        sweeper_.aim(syndrome, frame, column, is_watched_);
    }

    const RowTables& tables_;
    const EngineOptions& options_;
    const uint32_t copies_;
    const RowShape<SimdWord> shape_;
    /// By the entries of RowTables::restricted_lanes.
    SimdWord lanes_[4] = {};
    RowSweeper sweeper_;
    FieldBuffer<CpuDevice> measured_buffer_, syndrome_buffer_, frame_buffer_, history_buffer_;
    const Field<SimdWord> syndromes_, frames_;

    // Of one batch.
    Field<SimdWord> measured_, previous_, unfolded_frames_;
    bool is_watched_ = false;
    uint32_t columns_ = 0;
    uint32_t measurements_ = 0;
    uint32_t steps_[limbs<SimdWord> * 32] = {};
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
