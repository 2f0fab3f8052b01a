// Sweeps one restricted syndrome of a SIMD word of shots, step after step.
//
// A vertex whose edges have not changed since it last declined to act will decline again, so once few act, only the
// neighbors of those are woken for the next step.
#pragma once

#include "kernels/cpu/cpu_device.h"
#include "kernels/sweep/cpu/vertex_step.h"

namespace chromasweep::CHROMASWEEP_TARGET {

struct VertexTables {
    explicit VertexTables(const SweepPlan& plan)
        : orders(make_sweep_orders(plan.sweep, ScaledColumn::scale)), sums(plan.sweep, {}) {
        for (uint32_t direction = 0; direction < orders.size(); ++direction) {
            size_t edges = 0;
            for (const SweepTurn& turn : std::span(orders[direction].turns).first(orders[direction].seam)) {
                edges += plan.sweep.stencil(direction, turn.vertex).future_edges;
            }
            most_seam_edges = std::max(most_seam_edges, edges);
        }
    }

    /// For each direction.
    std::vector<SweepOrder> orders;
    TableSums sums;
    size_t most_seam_edges = 0;
};

class VertexSweeper {
public:
    VertexSweeper(CpuDevice& device, const SweepPlan& plan)
        : plan_(plan),
          tables_(device.shared(plan, [&](auto& /*keep*/) { return VertexTables(plan); })),
          view_(sweep_view(device, plan)),
          trailing_(plan.settings.trailing),
          vertices_(plan.sweep.sites.size()),
          woken_((vertices_ + 63) / 64),
          queued_turns_(FlipQueue::block + vertices_),
          queued_edges_(block_edges + tables_.most_seam_edges) {}

    /// Turns to another column. Unless `watched_copy` is zero, it keeps just the faces that are watched in the copy
    /// with that bit. `columns` such columns pass through the cache between two steps of one.
    void aim(SimdWord* syndrome, SimdWord* frame, uint32_t watched_copy, uint32_t columns) {
        syndrome_ = syndrome;
        frame_ = frame;
        watched_copy_ = watched_copy;
        const size_t words = size_t{plan_.restrictions.checks()} + (watched_copy ? 0 : plan_.restrictions.qubits());
        prefetches_ = words * sizeof(SimdWord) * columns > cached_bytes;
        last_acting_ = vertices_;
    }

    /// Returns the shots in which some vertex acted.
    SimdWord step(uint32_t direction, bool has_turned) {
        const SweepOrder& order = tables_.orders[direction];
        const bool wakes_violated = has_turned && last_acting_ < vertices_ / 16;
        if (wakes_violated) wake_violated(order);
        const bool are_all_awake = has_turned ? !wakes_violated : !is_sparse_;
        const size_t seam = are_all_awake ? order.seam : list_woken(order);
        const std::span<const SweepTurn> turns = are_all_awake ? order.turns : awake_;
        is_sparse_ = last_acting_ < vertices_ / 8;
        if (is_sparse_) std::ranges::fill(woken_, 0);
        const FlipQueue block_queue{queued_turns_.data(), queued_edges_.data()};
        const FlipQueue seam_queue{block_queue.turns + FlipQueue::block, block_queue.violated + block_edges};
        const bool flips_at_once = !prefetches_ || last_acting_ > vertices_ / 5 * 3;
        const uint8_t* watched = watched_copy_ ? &plan_.watch.vertices[direction * vertices_] : nullptr;
        SweepView view = view_.toward(direction);
        view.offsets = order.offsets.data();
        const StepOutcome outcome = take_sweep_step({view,
                                                     &tables_.sums,
                                                     trailing_,
                                                     syndrome_,
                                                     frame_,
                                                     watched,
                                                     watched_copy_,
                                                     seam_queue,
                                                     block_queue,
                                                     prefetches_,
                                                     flips_at_once,
                                                     {is_sparse_ ? woken_.data() : nullptr, order.turn_of.data()}},
                                                    turns.first(seam), turns.subspan(seam));
        last_acting_ = outcome.acting_vertices;
        return outcome.moved;
    }

    SimdWord unfinished_shots() const { return union_of({syndrome_, plan_.restrictions.checks()}); }

private:
    static constexpr size_t block_edges = FlipQueue::block * max_future_edges;

    /// In a new direction any vertex may act, but only if it has a violated edge.
    void wake_violated(const SweepOrder& order) {
        std::ranges::fill(woken_, 0);
        const WokenTurns woken{woken_.data(), order.turn_of.data()};
        const Csr& ends = plan_.restrictions.complex->boundary[1];
        const SimdWord* const syndrome = syndrome_;
        for (uint32_t edge = 0, edges = ends.rows(); edge < edges; ++edge) {
            if (!any(syndrome[edge])) [[likely]]
                continue;
            for (uint32_t vertex : ends[edge]) woken.wake(vertex);
        }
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

    const SweepPlan& plan_;
    const VertexTables& tables_;
    const SweepView view_;
    const bool trailing_;
    const size_t vertices_;

    // Of one column.
    SimdWord* syndrome_ = nullptr;
    SimdWord* frame_ = nullptr;
    uint32_t watched_copy_ = 0;
    bool prefetches_ = false;
    /// How many vertices acted in the last step.
    size_t last_acting_ = vertices_;
    /// Whether the last step noted whom it woke.
    bool is_sparse_ = false;
    std::vector<uint64_t> woken_;
    std::vector<SweepTurn> awake_;
    AlignedBuffer<SweepTurn> queued_turns_;
    AlignedBuffer<SimdWord> queued_edges_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
