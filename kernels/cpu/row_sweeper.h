// Sweeps one restricted syndrome of a word of rows, step after step and in place. Part of target.h.
//
// A row changes only edges in its own level and the next. So levels take their turns from the top, and each reads before
// it flips. The top one, whose future is the bottom, flips last. Rows are woken as vertices are in vertex_sweeper.h.
#pragma once

#include "kernels/cpu/row_step.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class RowSweeper {
public:
    RowSweeper(const Plan& plan, const EngineOptions& options)
        : tables_(plan.rows),
          sums_(plan.sweep, BccCircuit::table),
          step_{{{tables_.lanes}, tables_.near.data(), {{}, plan.sweep.stencils[0].is_own}, options.settings.sweep.trailing, {}, {}},
                nullptr,
                &sums_},
          ring_rows_(2 * tables_.lanes),
          whole_ring_(~Ring{0} >> (128 - ring_rows_)) {}

    /// Turns to the rows of another column.
    void aim(Column<SimdWord> syndrome, Column<SimdWord> frame, uint32_t column, bool is_watched) {
        step_.syndrome = syndrome;
        step_.frame = frame;
        first_shot_ = column * step_.shape.shots;
        is_watched_ = is_watched;
    }

    /// Returns the shots in which some vertex acted, in their places before folding.
    SimdWord step(uint32_t direction, bool wakes_all) {
        const auto [read, flip] = level_kernels[direction];
        step_.watched = is_watched_ ? &tables_.watched_rows[size_t{direction} * tables_.rows()] : nullptr;
        const uint32_t top = tables_.lanes - 1;
        SimdWord moved{};
        for (uint32_t level = top + 1; level-- > 0;) {
            ActingRows& acting = level == top ? seam_ : acting_;
            const Ring awake = wakes_all ? whole_ring_ : woken(acted_[level], acted_[level == 0 ? top + 1 : level - 1]);
            if (level == top) acted_[top + 1] = acted_[top];
            acting.level = &tables_.levels[size_t{direction} * tables_.rows() + size_t{level} * ring_rows_];
            acting.count = 0;
            if (awake != 0) moved |= read(step_, awake, acting);
            acted_[level] = ring_of(acting);
            if (level != top && acting.count > 0) flip(step_, acting);
        }
        flip(step_, seam_);
        return shots_in(moved);
    }

    SimdWord lit_shots() const { return shots_in(union_of({step_.syndrome.data, size_t{tables_.rows()} * edge_slots})); }

private:
    SimdWord shots_in(const SimdWord& lanes) const { return shift_up(step_.shape.in_any_lane(lanes), first_shot_); }

    /// If many act, all count as acting: that is cheaper, and wakes few more.
    Ring ring_of(const ActingRows& acting) const {
        if (acting.count > ring_rows_ / 3) return whole_ring_;
        Ring ring = 0;
        for (uint32_t place : std::span(acting.places, acting.count)) ring |= Ring{1} << place;
        return ring;
    }

    /// The rows of a level in the future of those that acted in it and below it.
    Ring woken(Ring here, Ring below) const {
        const auto next = [&](Ring ring) { return (ring << 1 | ring >> (ring_rows_ - 1)) & whole_ring_; };
        const Ring previous = (here >> 1 | here << (ring_rows_ - 1)) & whole_ring_;
        return previous | here | below | next(here | below | next(below));
    }

    const RowTables& tables_;
    const TableSums sums_;
    RowStep step_;
    const uint32_t ring_rows_;
    const Ring whole_ring_;

    // Of one column.
    uint32_t first_shot_ = 0;
    bool is_watched_ = false;
    /// For each level, the rows that acted in the last step. During a step, the top's old ring waits after the others.
    Ring acted_[most_row_lanes + 1] = {};
    ActingRows seam_;
    ActingRows acting_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
