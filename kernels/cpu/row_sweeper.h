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
          near_edges_(distances(edge_slots)),
          near_faces_(distances(face_slots)),
          step_{{tables_.lanes},
                {nullptr, near_edges_.data()},
                {nullptr, near_faces_.data()},
                options.settings.sweep.trailing,
                plan.sweep.stencils[0].is_own ? &sums_ : nullptr},
          kernels_(step_.shape.is_full() ? row_kernels<true> : row_kernels<false>),
          ring_rows_(2 * tables_.lanes),
          whole_ring_(~Ring{0} >> (128 - ring_rows_)),
          lit_(size_t{2} * ring_rows_) {}

    /// Turns to the rows of another column.
    void aim(Column<SimdWord> syndrome, Column<SimdWord> frame, uint32_t column, bool is_watched) {
        step_.syndrome.words = syndrome.data;
        step_.frame.words = frame.data;
        first_shot_ = column * step_.shape.shots;
        is_watched_ = is_watched;
    }

    /// Returns the shots in which some vertex acted, in their places before folding.
    SimdWord step(uint32_t direction, bool wakes_all) {
        const uint32_t top = tables_.lanes - 1;
        const Ring below_bottom = acted_[top];
        LitEdges* const seam_lit = lit_.data() + ring_rows_;
        SimdWord moved{};
        for (uint32_t level = top + 1; level-- > 0;) {
            const Ring awake = wakes_all ? whole_ring_ : woken(acted_[level], level > 0 ? acted_[level - 1] : below_bottom);
            acted_[level] = read(direction, level, awake, level == top ? seam_lit : lit_.data(), moved);
            if (level != top) flip(direction, level, lit_.data());
        }
        flip(direction, top, seam_lit);
        return shots_in(moved);
    }

    SimdWord lit_shots() const { return shots_in(union_of({step_.syndrome.words, size_t{tables_.rows()} * edge_slots})); }

private:
    std::vector<uint32_t> distances(uint32_t slots) const {
        std::vector<uint32_t> bytes(tables_.near.begin(), tables_.near.end());
        for (uint32_t& row : bytes) row *= slots * sizeof(SimdWord);
        return bytes;
    }

    SITE_FUNCTION const uint16_t* rows_of(uint32_t direction, uint32_t level) const {
        return &tables_.levels[size_t{direction * tables_.lanes + level} * ring_rows_];
    }

    SITE_FUNCTION Ring read(uint32_t direction, uint32_t level, Ring awake, LitEdges* lit, SimdWord& moved) const {
        const auto half = [&](uint32_t first) INLINED {
            const auto mask = static_cast<uint64_t>(awake >> first);
            if (mask == 0) return Ring{0};
            return Ring{kernels_[direction].read(step_, rows_of(direction, level) + first, mask, lit + first, moved)} << first;
        };
        return half(0) | half(64);
    }

    SITE_FUNCTION void flip(uint32_t direction, uint32_t level, const LitEdges* lit) const {
        const auto half = [&](uint32_t first) INLINED {
            const auto mask = static_cast<uint64_t>(acted_[level] >> first);
            if (mask == 0) return;
            const Ring watched = is_watched_ ? tables_.watched_rows[direction * tables_.lanes + level] : whole_ring_;
            kernels_[direction].flip(step_, rows_of(direction, level) + first, mask,
                                     static_cast<uint64_t>(watched >> first), lit + first);
        };
        half(0);
        half(64);
    }

    /// The rows of a level in the future of those that acted in it and below it.
    SITE_FUNCTION Ring woken(Ring here, Ring below) const {
        if ((here | below) == 0 || (here | below) == whole_ring_) return here | below;
        const Ring first = 1;
        const Ring last = whole_ring_ ^ whole_ring_ >> 1;
        const auto next = [&](Ring ring) INLINED { return ring << 1 | (ring & last ? first : 0); };
        const Ring previous = here >> 1 | (here & first ? last : 0);
        return (previous | here | below | next(here | below | next(below))) & whole_ring_;
    }

    SimdWord shots_in(const SimdWord& lanes) const { return shift_up(step_.shape.in_any_lane(lanes), first_shot_); }

    const RowTables& tables_;
    const TableSums sums_;
    const std::vector<uint32_t> near_edges_, near_faces_;
    RowStep step_;
    const std::span<const RowKernels> kernels_;
    const uint32_t ring_rows_;
    const Ring whole_ring_;
    /// For a level, and then for the top one.
    AlignedBuffer<LitEdges> lit_;

    // Of one column.
    uint32_t first_shot_ = 0;
    bool is_watched_ = false;
    /// For each level, the rows that acted in the last step.
    Ring acted_[most_row_lanes] = {};
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
