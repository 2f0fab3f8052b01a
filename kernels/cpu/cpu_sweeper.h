// Sweeps one restricted syndrome of a SIMD word of shots, step after step. Part of target.h.
//
// A vertex whose edges have not changed since it last declined to act will decline again, so once few act, only the
// neighbors of those are woken for the next step.
#pragma once

#include "kernels/cpu/cpu_plan.h"
#include "kernels/cpu/cpu_sweep_step.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class CpuSweeper {
public:
    CpuSweeper(const CpuPlan& cpu, const SweepView& view, const SweepSettings& settings)
        : orders_(cpu.orders),
          view_(view),
          sums_(cpu.plan.sweep,
                step_for(cpu.plan) == take_sweep_step<OwnBccRule> ? BccCircuit::table : std::span<const uint64_t>()),
          settings_(settings),
          vertices_(cpu.plan.sweep.sites.size()),
          take_step_(step_for(cpu.plan)),
          column_bytes_((size_t{cpu.plan.restrictions.checks()} + cpu.plan.restrictions.qubits()) * sizeof(SimdWord)),
          offsets_(cpu.plan.sweep.offsets),
          woken_((vertices_ + 63) / 64),
          queued_turns_(FlipQueue::block + vertices_),
          queued_lit_(block_edges + most_seam_edges(cpu)) {
        for (int32_t& offset : offsets_) offset *= ScaledColumn::scale;
        view_.offsets = offsets_.data();
    }

    /// Takes one step with every vertex awake. `columns` such columns pass through the cache between two steps of one.
    StepOutcome step_all(Field<SimdWord> syndrome, Field<SimdWord> frame, uint32_t direction, uint32_t columns) {
        are_all_awake_ = true;
        prefetches_ = column_bytes_ * columns > cached_bytes;
        return step(syndrome, frame, direction, false);
    }

    /// Sweeps until nothing more can change or time is up. Raises each shot's `steps` to the last step in which it
    /// acted.
    void sweep_out(Field<SimdWord> syndrome, Field<SimdWord> frame, uint32_t* steps, const EngineOptions& options) {
        prefetches_ = column_bytes_ > cached_bytes;
        last_acting_ = vertices_;
        SweepSettings::Leg leg{0, 0};
        for (uint32_t now = 0; now < settings_.max_steps;) {
            options.check_stop();
            if (now == leg.end) {
                leg = settings_.leg_at(now);
                are_all_awake_ |= now == 0 || settings_.directions > 1;
            }
            const bool is_sparse = last_acting_ < vertices_ / 8;
            const SimdWord moved = step(syndrome, frame, leg.direction, is_sparse).moved;
            ++now;
            for_each_lane(moved, [&](uint32_t lane) { steps[lane] = std::max(steps[lane], now); });
            if (any(moved)) continue;
            if (settings_.directions == 1 || !any(lit_shots(syndrome))) return;
            now = leg.end;
        }
    }

    static SimdWord lit_shots(Field<SimdWord> syndrome) {
        SimdWord lit{};
        for (uint32_t edge = 0; edge < syndrome.sites; ++edge) lit |= syndrome.data[edge];
        return lit;
    }

private:
    static constexpr size_t block_edges = FlipQueue::block * max_future_edges;

    using TakeStep = decltype(&take_sweep_step<void>);

    static TakeStep step_for(const Plan& plan) {
        if (!plan.is_like_bcc) return take_sweep_step<void>;
        return plan.sweep.stencils[0].is_own ? take_sweep_step<OwnBccRule> : take_sweep_step<BccCircuit>;
    }

    static size_t most_seam_edges(const CpuPlan& cpu) {
        size_t most = 0;
        for (uint32_t direction = 0; direction < cpu.orders.size(); ++direction) {
            const SweepOrder& order = cpu.orders[direction];
            size_t edges = 0;
            for (uint32_t turn = 0; turn < order.seam; ++turn) {
                edges += cpu.plan.sweep.stencil(direction, order.turns[turn].vertex).future_edges;
            }
            most = std::max(most, edges);
        }
        return most;
    }

    /// Moves the woken vertices to awake_, and returns how many of them are in the seam.
    size_t list_woken(const SweepOrder& order) {
        awake_.clear();
        size_t seam = 0;
        for (size_t word = 0; word < woken_.size(); ++word) {
            for (uint64_t bits = woken_[word]; bits != 0; bits &= bits - 1) {
                const size_t turn = word * 64 + lowest_bit(bits);
                awake_.push_back(order.turns[turn]);
                seam += turn < order.seam ? 1 : 0;
            }
        }
        return seam;
    }

    /// Without `is_sparse`, all vertices are awake afterwards.
    StepOutcome step(Field<SimdWord> syndrome, Field<SimdWord> frame, uint32_t direction, bool is_sparse) {
        const SweepOrder& order = orders_[direction];
        const size_t seam = are_all_awake_ ? order.seam : list_woken(order);
        const std::span<const SweepTurn> turns = are_all_awake_ ? order.turns : awake_;
        are_all_awake_ = !is_sparse;
        if (is_sparse) std::ranges::fill(woken_, 0);
        const FlipQueue block_queue{queued_turns_.data(), queued_lit_.data()};
        const FlipQueue seam_queue{block_queue.turns + FlipQueue::block, block_queue.lit + block_edges};
        const bool flips_at_once = !prefetches_ || last_acting_ > vertices_ / 5 * 3;
        const StepOutcome outcome = take_step_(
            {view_.toward(direction), &sums_, settings_.trailing, syndrome.data, frame.data, seam_queue, block_queue,
             prefetches_, flips_at_once, is_sparse ? woken_.data() : nullptr, order.turn_of.data()},
            turns.first(seam), turns.subspan(seam));
        last_acting_ = outcome.acting_vertices;
        return outcome;
    }

    const std::vector<SweepOrder>& orders_;
    SweepView view_;
    const TableSums sums_;
    const SweepSettings settings_;
    const size_t vertices_;
    const TakeStep take_step_;
    const size_t column_bytes_;
    std::vector<int32_t> offsets_;

    // Of one column.
    bool prefetches_ = false;
    /// How many vertices acted in the last step.
    size_t last_acting_ = vertices_;
    bool are_all_awake_ = true;
    std::vector<uint64_t> woken_;
    std::vector<SweepTurn> awake_;
    AlignedBuffer<SweepTurn> queued_turns_;
    AlignedBuffer<SimdWord> queued_lit_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
