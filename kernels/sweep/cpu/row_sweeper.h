// Sweeps one restricted syndrome of a word of rows, step after step and in place.
//
// Rows are woken as vertices are in vertex_sweeper.h.
#pragma once

#include "kernels/cpu/cpu_device.h"
#include "kernels/sweep/cpu/row_step.h"

namespace chromasweep::CHROMASWEEP_TARGET {

struct RowStepTables {
    explicit RowStepTables(const SweepPlan& plan) : sums(plan.sweep, BccGates::table) {
        for (size_t row : plan.rows.near) {
            near_edges.push_back(row * edge_slots * sizeof(SimdWord));
            near_faces.push_back(row * face_slots * sizeof(SimdWord));
        }
    }

    TableSums sums;
    /// As RowColumn has them.
    std::vector<uint32_t> near_edges, near_faces;
};

class RowSweeper {
public:
    RowSweeper(CpuDevice& device, const SweepPlan& plan)
        : tables_(plan.rows),
          step_tables_(device.shared(plan, [&](auto& /*keep*/) { return RowStepTables(plan); })),
          violated_(size_t{4} * tables_.length),
          step_{{tables_.length},
                {nullptr, step_tables_.near_edges.data()},
                {nullptr, step_tables_.near_faces.data()},
                plan.settings.trailing,
                plan.sweep.stencils[0].is_own ? &step_tables_.sums : nullptr,
                violated_.data()},
          kernels_(step_.shape.is_full() ? row_kernels<true> : row_kernels<false>),
          whole_ring_(~Ring{0} >> (ring_bits - 2 * tables_.length)) {}

    /// Turns to the rows of another column.
    void aim(Column<SimdWord> syndrome, Column<SimdWord> frame, uint32_t column, bool is_watched) {
        step_.syndrome.words = syndrome.data;
        step_.frame.words = frame.data;
        first_shot_ = column * step_.shape.shots;
        is_watched_ = is_watched;
        step_.acting_rows = tables_.rows();
    }

    /// Returns the shots in which some vertex acted, in their places before folding.
    SimdWord step(uint32_t direction, bool has_turned) {
        if (!has_turned) {
            wake_futures();
        } else if (step_.acting_rows < tables_.rows() / 16) {
            wake_violated(direction);
        } else {
            std::fill_n(step_.rings, tables_.length, whole_ring_);
        }
        step_.rows = &tables_.levels[size_t{direction} * tables_.rows()];
        step_.watched = is_watched_ ? &tables_.watched_rows[size_t{direction} * tables_.length] : nullptr;
        return shots_in(kernels_[direction](step_));
    }

    SimdWord unfinished_shots() const {
        return shots_in(union_of({step_.syndrome.words, size_t{tables_.rows()} * edge_slots}));
    }

private:
    /// The rows in the future of those that acted.
    void wake_futures() {
        const Ring last = whole_ring_ ^ whole_ring_ >> 1;
        const auto next = [&](Ring ring) INLINED { return ring << 1 | (ring & last ? 1 : 0); };
        Ring below = step_.rings[tables_.length - 1];
        for (Ring& ring : std::span(step_.rings, tables_.length)) {
            const Ring here = ring;
            ring |= below;
            if (ring != 0 && ring != whole_ring_) {
                ring = (here >> 1 | (here & 1 ? last : 0) | ring | next(ring | next(below))) & whole_ring_;
            }
            below = here;
        }
    }

    /// In a new direction any row may act, but only if it is near one that stores a violated edge.
    void wake_violated(uint32_t direction) {
        std::fill_n(step_.rings, tables_.length, 0);
        const uint16_t* places = &tables_.places[size_t{direction} * tables_.rows()];
        for (size_t row = 0; row < tables_.rows(); ++row) {
            if (!any(union_of({step_.syndrome.words + row * edge_slots, edge_slots}))) continue;
            for (uint16_t near : std::span(tables_.near).subspan(row * near_rows.size(), near_rows.size())) {
                step_.rings[places[near] / ring_bits] |= Ring{1} << places[near] % ring_bits;
            }
        }
    }

    SimdWord shots_in(const SimdWord& length) const {
        return shift_up(step_.shape.in_any_position(length), first_shot_);
    }

    const RowTables& tables_;
    const RowStepTables& step_tables_;
    AlignedBuffer<ViolatedEdges> violated_;
    RowStep step_;
    const std::span<const RowKernel> kernels_;
    const Ring whole_ring_;

    // Of one column.
    uint32_t first_shot_ = 0;
    bool is_watched_ = false;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
