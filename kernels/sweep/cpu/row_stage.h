// Sweeps the restricted syndromes of a batch on bcc, folded into rows, a few shots at a time.
//
// A measurement is folded once. Each restriction takes its own positions of that just before it is swept.
#pragma once

#include "kernels/cpu/cpu_device.h"
#include "kernels/restriction/toric_stage.h"
#include "kernels/sweep/cpu/row_sweeper.h"
#include "kernels/sweep/cpu/sweep_out.h"
#include "kernels/sweep/fold.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// For frames whose three copies lie side by side in one word, `shots` apart. A site lifts one of them, or all.
struct LiftSideBySide {
    static constexpr uint32_t copies = 3;
    Lift<SimdWord> lift;
    uint32_t shots;

    SITE_FUNCTION void operator()(uint32_t vertex, uint32_t /*word*/) const {
        const LiftSite site = lift.tables.sites[vertex];
        if (site.copies != (1U << copies) - 1) {
            const uint32_t first = lowest_bit(site.copies) * shots;
            return lift.walk(site, lift.frames[0], lift.correction[0],
                             [&](SimdWord sum) INLINED { return shift_down(sum, first); });
        }
        lift.walk(site, lift.frames[0], lift.correction[0],
                  [&](SimdWord sum) INLINED { return sum ^ shift_down(sum ^ shift_down(sum, shots), shots); });
    }
};

class RowStage final : public ToricStage<SimdWord> {
public:
    /// Rows are the faster for few shots, and where a user's rule makes steps dear. Otherwise they must fill their
    /// words well, and a noisy cycle takes too few steps to pay for folding. A history needs the syndromes unfolded.
    static bool suits(const SweepPlan& plan, const EngineOptions& options) {
        if (!plan.has_rows() || options.has_history) return false;
        if (options.most_shots <= 128 || plan.sweep.stencils[0].is_own) return true;
        return !options.is_noisy && strand_bits<SimdWord> % plan.rows.length <= strand_bits<SimdWord> / 4;
    }

    RowStage(const Context& context, const SweepPlan& plan)
        : tables_(plan.rows),
          settings_(plan.settings),
          options_(context.options),
          copies_(plan.restrictions.copies),
          shape_{tables_.length},
          sweeper_(context.device, plan),
          measured_(tables_.rows() * edge_slots, shape_.columns_for(UINT32_MAX)),
          previous_(tables_.rows() * edge_slots, shape_.columns_for(UINT32_MAX)),
          syndromes_(tables_.rows() * edge_slots, shape_.columns_for(UINT32_MAX), copies_),
          frames_(tables_.rows() * face_slots, shape_.columns_for(UINT32_MAX), copies_) {
        for (uint32_t parities = 0; parities < 4; ++parities)
            positions_[parities] = shape_.positions_by_parity(parities);
    }

    void begin(uint32_t shots, Field<SimdWord> frames, bool is_watched) override {
        unfolded_frames_ = frames;
        is_watched_ = is_watched;
        shots_ = shots;
        columns_ = shape_.columns_for(shots);
        measurements_ = 0;
        sharing_ = 1;
        std::ranges::fill(steps_, 0);
    }

    void restrict(Field<SimdWord> measured) override {
        if (measurements_++ > 0) std::swap(measured_, previous_);
        const Field<SimdWord> folded = measured_.field(columns_);
        CpuDevice::launch(folded.sites, 1, Fold<SimdWord>{shape_, tables_.checks.data(), measured, folded});
    }

    void noisy_cycle(uint32_t cycle) override {
        for (uint32_t column = 0; column < columns_; ++column) {
            for (uint32_t copy = 0; copy < copies_; ++copy) {
                const uint32_t place = copy * columns_ + column;
                take_up(copy, column, syndromes_.field(columns_)[place], frames_.field(columns_)[place], SimdWord{});
                sweep_in_cycle(sweeper_, settings_, options_, cycle);
            }
        }
    }

    void finish(uint32_t /*cycle*/, Field<SimdWord> flags) override {
        SimdWord& timeouts = flags[0][flag_timeout];
        // With one measurement nothing is left from before, so the same words can serve again and stay in the cache.
        const bool is_reused = measurements_ == 1;
        const bool fit = copies_ == LiftSideBySide::copies && shots_ * copies_ <= shape_.shots;
        sharing_ = is_reused && fit ? copies_ : 1;
        for (uint32_t copy = 0; copy < copies_; copy += sharing_) {
            const Field<SimdWord> frames = copy_of(frames_.field(columns_), is_reused ? 0 : copy);
            for (uint32_t column = 0; column < columns_; ++column) {
                const Column<SimdWord> syndrome = syndromes_.field(columns_)[is_reused ? 0 : copy * columns_ + column];
                take_up(copy, column, syndrome, frames[column], timeouts);
                timeouts |= sweep_out(sweeper_, settings_, options_, steps_);
            }
            unfold(frames, copy);
        }
        for (uint32_t lane = shots_; lane < shots_ * sharing_; ++lane) {
            timeouts[0] |= (timeouts[0] >> lane & 1) << lane % shots_;
            steps_[lane % shots_] = std::max(steps_[lane % shots_], steps_[lane]);
        }
    }

    void lift(uint32_t sites, const Lift<SimdWord>& kernel) override {
        sharing_ > 1 ? CpuDevice::launch(sites, 1, LiftSideBySide{kernel, shots_})
                     : CpuDevice::launch(sites, 1, kernel);
    }

    const uint32_t* steps() const override { return steps_; }

private:
    void unfold(Field<SimdWord> frames, uint32_t copy) {
        const std::vector<uint32_t>& watched = tables_.watched_sites;
        CpuDevice::launch(is_watched_ ? watched.size() : frames.sites, 1,
                          Unfold<SimdWord>{shape_, tables_.faces.data(), copy_of(unfolded_frames_, copy), frames,
                                           is_watched_ ? watched.data() : nullptr});
    }

    Field<SimdWord> copy_of(Field<SimdWord> field, uint32_t copy) const {
        return {field[field.columns / copies_ * copy].data, field.sites, field.columns / copies_};
    }

    /// Adds to a restricted syndrome what the last measurement has changed, and aims the sweeper at it. The shots that
    /// have timed out have their outcomes and their steps, and are cleared.
    void take_up(uint32_t copy, uint32_t column, Column<SimdWord> syndrome, Column<SimdWord> frame,
                 const SimdWord& timeouts) {
        const size_t sites = size_t{tables_.rows()} * edge_slots;
        const uint8_t* restricted = &tables_.restricted_positions[copy * sites];
        const Column<SimdWord> measured = measured_.field(columns_)[column];
        const Column<SimdWord> previous = previous_.field(columns_)[column];
        const SimdWord own = shape_.lowest(sharing_ > 1 ? shots_ : shape_.shots);
        const SimdWord kept = shape_.in_every_position(own & ~shift_down(timeouts, column * shape_.shots));
        if (measurements_ == 1) {
            for (uint32_t i = 0; i < sharing_; ++i, restricted += sites) {
                for (size_t site = 0; site < sites; ++site) {
                    const SimdWord violated = measured[site] & positions_[restricted[site]] & kept;
                    syndrome[site] = i == 0 ? violated : syndrome[site] | shift_up(violated, i * shots_);
                }
            }
            if (!is_watched_) CpuDevice::clear(Field<SimdWord>{frame.data, tables_.rows() * face_slots, 1});
            for (uint32_t site : tables_.watched_sites) frame[site] = SimdWord{};
        } else {
            for (size_t site = 0; site < sites; ++site) {
                syndrome[site] =
                    (syndrome[site] ^ ((measured[site] ^ previous[site]) & positions_[restricted[site]])) & kept;
            }
        }
        sweeper_.aim(syndrome, frame, column, is_watched_);
    }

    const RowTables& tables_;
    const SweepSettings& settings_;
    const EngineOptions& options_;
    const uint32_t copies_;
    const RowShape<SimdWord> shape_;
    /// By the entries of RowTables::restricted_positions.
    SimdWord positions_[4] = {};
    RowSweeper sweeper_;
    FieldBuffer<CpuDevice> measured_, previous_, syndromes_, frames_;

    // Of one batch.
    Field<SimdWord> unfolded_frames_;
    bool is_watched_ = false;
    uint32_t shots_ = 0;
    uint32_t columns_ = 0;
    uint32_t measurements_ = 0;
    /// The restrictions in a column. Where it has room, all lie side by side, as if they were more shots.
    uint32_t sharing_ = 1;
    uint32_t steps_[limbs<SimdWord> * 32] = {};
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
