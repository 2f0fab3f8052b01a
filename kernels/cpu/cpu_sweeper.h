// Synchronous sweep steps over one SIMD word of shots, in place and in one pass. Part of target.h.
//
// A vertex reads its edges, and its flips wait in a queue until every vertex that they touch has read too. That is a
// fixed lag behind the reading, so both halves work on the same part of the lattice while it is in the cache. The few
// vertices that reach across the seam of the torus wait until the end of the step.
//
// A vertex whose edges have not changed since it last declined to act will decline again, so once few act, only the
// neighbors of those are woken for the next step.
#pragma once

#include "kernels/cpu/simd.h"
#include "kernels/sweep.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class CpuSweeper {
public:
    CpuSweeper(const SweepTables& tables, const SweepView& view, const SweepSettings& settings)
        : tables_(tables),
          view_(view),
          settings_(settings),
          vertices_(static_cast<uint32_t>(tables.sites.size())),
          lag_(usual_reach(tables)),
          awake_((vertices_ + 63) / 64),
          woken_(awake_.size()),
          near_(tables, lag_ + 64),
          seam_(tables, count_beyond(tables, lag_)) {}

    /// Takes one step with every vertex awake.
    void step_all(Column<SimdWord> syndrome, Column<SimdWord> frame, uint32_t direction) {
        wake_all();
        step<false>(syndrome, frame, direction);
    }

    /// Sweeps until nothing more can change or time is up. Raises each shot's `steps` to the last step in which it acted.
    void sweep_out(Column<SimdWord> syndrome, Column<SimdWord> frame, uint32_t edges, uint32_t* steps,
                   const EngineOptions& options) {
        acted_ = vertices_;
        for (uint32_t now = 0; now < settings_.max_steps;) {
            options.check_stop();
            if (now == 0 || (now % settings_.period == 0 && settings_.directions > 1)) wake_all();
            const uint32_t direction = settings_.direction_at_step(now++);
            const bool is_sparse = acted_ < vertices_ / 2;
            const SimdWord moved = is_sparse ? step<true>(syndrome, frame, direction) : step<false>(syndrome, frame, direction);
            for_each_lane(moved, [&](uint32_t lane) { steps[lane] = std::max(steps[lane], now); });
            if (any(moved)) continue;
            if (settings_.directions == 1 || !any(lit_shots(syndrome, edges))) return;
            now = (now + settings_.period - 1) / settings_.period * settings_.period;
        }
    }

    static SimdWord lit_shots(Column<SimdWord> syndrome, uint32_t edges) {
        SimdWord lit{};
        for (uint32_t edge = 0; edge < edges; ++edge) lit |= syndrome[edge];
        return lit;
    }

private:
    /// A ring of vertices that will act, with their lit future edges.
    struct Queue {
        Queue(const SweepTables& tables, size_t most)
            : size(most + 1), width(most_future_edges(tables)), vertices(size), edges(size * width) {}

        SimdWord* lit(size_t slot) const { return edges.data() + slot * width; }
        size_t after(size_t slot) const { return slot + 1 == size ? 0 : slot + 1; }

        size_t size;
        size_t width;
        AlignedBuffer<uint32_t> vertices;
        AlignedBuffer<SimdWord> edges;
        size_t front = 0;
        size_t back = 0;
    };

    static size_t most_future_edges(const SweepTables& tables) {
        size_t most = 0;
        for (const SweepStencil& stencil : tables.stencils) most = std::max<size_t>(most, stencil.future_edges);
        return most;
    }

    static uint32_t count_beyond(const SweepTables& tables, uint32_t lag) {
        uint32_t count = 0;
        for (const SweepSite& site : tables.sites) count += tables.reach[site.shape] > lag ? 1 : 0;
        return count;
    }

    /// The lag, out of a geometric series, at which the two queues together are smallest. Any lag would be correct.
    static uint32_t usual_reach(const SweepTables& tables) {
        uint32_t best = 0;
        size_t best_size = SIZE_MAX;
        for (uint32_t lag = 16; lag < best_size; lag += lag / 2) {
            const size_t size = lag + count_beyond(tables, lag);
            if (size < best_size) best = lag;
            best_size = std::min(size, best_size);
        }
        return best;
    }

    void wake_all() {
        std::fill(awake_.begin(), awake_.end(), UINT64_MAX);
        if (vertices_ % 64 != 0) awake_.back() >>= 64 - vertices_ % 64;
    }

    /// Returns the shots in which some vertex acted.
    template <bool is_sparse>
    SimdWord step(Column<SimdWord> syndrome, Column<SimdWord> frame, uint32_t direction) {
        const SweepView sweep = view_.toward(direction);
        const bool trailing = settings_.trailing;
        const uint32_t* reach = tables_.reach.data();
        const uint32_t lag = lag_;
        SimdWord moved{};
        size_t acted = 0;
        for (uint32_t first = 0; first < vertices_; first += 64) {
            for (uint64_t awake = awake_[first / 64]; awake != 0; awake &= awake - 1) {
                const uint32_t vertex = first + lowest_bit(awake);
                const SweepSite site = sweep.sites[vertex];
                Queue& queue = reach[site.shape] > lag ? seam_ : near_;
                with_rule(sweep, site.shape, [&](const auto& rule) __attribute__((always_inline)) {
                    const SimdWord acting = read_edges(rule, sweep.offsets + sweep.stencils[site.shape].row,
                                                       syndrome.from(site.edge_base), trailing, queue.lit(queue.back));
                    moved |= acting;
                    const bool acts = any(acting);
                    queue.vertices.data()[queue.back] = vertex;
                    queue.back = acts ? queue.after(queue.back) : queue.back;
                    acted += acts ? 1 : 0;
                });
            }
            if (first + 64 > lag) act<is_sparse>(near_, first + 64 - lag, sweep, syndrome, frame);
        }
        act<is_sparse>(near_, vertices_, sweep, syndrome, frame);
        act<is_sparse>(seam_, vertices_, sweep, syndrome, frame);
        acted_ = acted;
        if constexpr (is_sparse) {
            awake_.swap(woken_);
            std::fill(woken_.begin(), woken_.end(), 0);
        } else {
            wake_all();
        }
        return moved;
    }

    /// Lets the queued vertices before `end` flip their faces.
    template <bool is_sparse>
    void act(Queue& queue, uint32_t end, const SweepView sweep, Column<SimdWord> syndrome, Column<SimdWord> frame) {
        uint64_t* woken = woken_.data();
        size_t slot = queue.front;
        for (; slot != queue.back && queue.vertices.data()[slot] < end; slot = queue.after(slot)) {
            const uint32_t vertex = queue.vertices.data()[slot];
            const SweepSite site = sweep.sites[vertex];
            const SweepStencil stencil = sweep.stencils[site.shape];
            with_rule(sweep, site.shape, [&]<class Rule>(const Rule& rule) __attribute__((always_inline)) {
                const FlipTarget<Rule, SimdWord> target{rule, sweep.offsets + stencil.row,
                                                        syndrome.from(site.edge_base), frame.from(site.face_base)};
                flip_faces(queue.lit(slot), target);
                for (int i = 0; is_sparse && i < stencil.neighbors; ++i) {
                    const uint32_t neighbor = vertex + target.neighbors()[i];
                    woken[neighbor / 64] |= uint64_t{1} << neighbor % 64;
                }
            });
        }
        queue.front = slot;
    }

    const SweepTables& tables_;
    const SweepView view_;
    const SweepSettings settings_;
    const uint32_t vertices_;
    const uint32_t lag_;

    // Of one column.
    std::vector<uint64_t> awake_;
    std::vector<uint64_t> woken_;
    size_t acted_ = 0;
    Queue near_;
    Queue seam_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
