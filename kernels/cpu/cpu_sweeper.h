// Synchronous sweep steps over one SIMD word of shots, in place and in one pass. Part of target.h.
//
// A vertex reads its edges, and its flips wait in a queue until every vertex that they touch has read too. That is a
// fixed lag behind the reading, so both halves work on the same part of the lattice while it is in the cache. The few
// vertices that reach across the seam of the torus wait until the end of the step.
//
// A vertex whose edges have not changed since it last declined to act will decline again, so once few act, only the
// neighbors of those are woken for the next step.
#pragma once

#include "kernels/cpu/flip_queue.h"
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
          near_(lag_ + 64, most_future_edges(tables)),
          seam_(count_beyond(tables, lag_), most_future_edges(tables)),
          offsets_(tables.offsets) {
        for (int32_t& offset : offsets_) offset *= ScaledColumn::scale;
        for (size_t i = 0; i < tables.stencils.size(); ++i) is_bcc_ &= view.circuits[i] == 1;
    }

    /// Takes one step with every vertex awake.
    void step_all(Field<SimdWord> syndrome, Field<SimdWord> frame, uint32_t direction) {
        wake_all();
        step<false>(syndrome, frame, direction);
    }

    /// Sweeps until nothing more can change or time is up. Raises each shot's `steps` to the last step in which it
    /// acted.
    void sweep_out(Field<SimdWord> syndrome, Field<SimdWord> frame, uint32_t* steps, const EngineOptions& options) {
        acted_ = vertices_;
        for (uint32_t now = 0; now < settings_.max_steps;) {
            options.check_stop();
            if (now == 0 || (now % settings_.period == 0 && settings_.directions > 1)) wake_all();
            const uint32_t direction = settings_.direction_at_step(now++);
            const bool is_sparse = acted_ < vertices_ / 2;
            const SimdWord moved =
                is_sparse ? step<true>(syndrome, frame, direction) : step<false>(syndrome, frame, direction);
            for_each_lane(moved, [&](uint32_t lane) { steps[lane] = std::max(steps[lane], now); });
            if (any(moved)) continue;
            if (settings_.directions == 1 || !any(lit_shots(syndrome))) return;
            now = (now + settings_.period - 1) / settings_.period * settings_.period;
        }
    }

    /// How many vertices acted in the last step.
    size_t acted() const { return acted_; }

    static SimdWord lit_shots(Field<SimdWord> syndrome) {
        SimdWord lit{};
        for (uint32_t edge = 0; edge < syndrome.sites; ++edge) lit |= syndrome.data[edge];
        return lit;
    }

private:
    /// Takes offsets in units of 8 bytes, which an x86 address can scale by itself. That saves a shift and an
    /// addition for each word.
    struct ScaledColumn {
        static constexpr int32_t scale = sizeof(SimdWord) / 8;
        char* base;

        SITE_FUNCTION ScaledColumn(Field<SimdWord> column, uint32_t site)
            : base(reinterpret_cast<char*>(column.data + site)) {
            asm("" : "+r"(base));  // Or the compiler would add `site` to every offset again.
        }
        SITE_FUNCTION SimdWord& operator[](int64_t offset) const {
            return *reinterpret_cast<SimdWord*>(base + offset * 8);
        }
    };

    /// One step's view of one restriction.
    struct Pass {
        SweepView sweep;
        Field<SimdWord> syndrome;
        Field<SimdWord> frame;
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
    SimdWord step(Field<SimdWord> syndrome, Field<SimdWord> frame, uint32_t direction) {
        Pass pass{view_.toward(direction), syndrome, frame};
        pass.sweep.offsets = offsets_.data();
        SimdWord moved{};
        acted_ = 0;
        for (uint32_t first = 0; first < vertices_; first += 64) {
            if (awake_[first / 64] == 0) continue;
            if (first > lag_) act<is_sparse>(near_, first - lag_, pass);
            moved |= is_bcc_ ? read<true, is_sparse>(first, pass) : read<false, is_sparse>(first, pass);
        }
        act<is_sparse>(near_, vertices_, pass);
        act<is_sparse>(seam_, vertices_, pass);
        if constexpr (is_sparse) {
            awake_.swap(woken_);
            std::fill(woken_.begin(), woken_.end(), 0);
        } else {
            wake_all();
        }
        return moved;
    }

    /// The loops are compiled once more for the lattice that matters most, whose vertices all have the first circuit.
    template <bool is_bcc, class Action>
    SITE_FUNCTION static void with_rule_of(const SweepView& sweep, uint32_t vertex, Action&& action) {
        if constexpr (is_bcc) {
            action(Circuit1{});
        } else {
            with_rule(sweep, sweep.sites[vertex].shape, action);
        }
    }

    /// A step moves through both fields from start to end, but in too many strands for the processor to notice.
    struct Prefetcher {
        const char* next;
        size_t bytes_per_vertex;

        SITE_FUNCTION Prefetcher(Field<SimdWord> field, uint32_t vertex, uint32_t vertices) {
            const double words = static_cast<double>(field.sites) / vertices;
            next = reinterpret_cast<const char*>(field.data + static_cast<size_t>(words * (vertex % vertices)));
            bytes_per_vertex = static_cast<size_t>(words * sizeof(SimdWord));
        }

        template <size_t words>
        SITE_FUNCTION void advance() {
            UNROLLED
            for (size_t byte = 0; byte < words * sizeof(SimdWord); byte += 64) __builtin_prefetch(next + byte, 1, 2);
            next += bytes_per_vertex;
        }
    };

    /// Lets the awake ones among 64 vertices read their edges, and queues those that will act.
    template <bool is_bcc, bool is_sparse>
    [[gnu::noinline]] SimdWord read(uint32_t first, const Pass pass) {
        const SweepView& sweep = pass.sweep;
        const bool trailing = settings_.trailing;
        const uint32_t* reach = tables_.reach.data();
        const uint32_t lag = lag_;
        Prefetcher edges_ahead(pass.syndrome, first + lag + 64, vertices_);
        Prefetcher faces_ahead(pass.frame, first + 64, vertices_);
        SimdWord* backs[] = {near_.back, seam_.back};
        SimdWord moved{};
        size_t acted = 0;
        for (uint64_t awake = awake_[first / 64]; awake != 0; awake &= awake - 1) {
            const uint32_t vertex = first + lowest_bit(awake);
            const SweepSite site = sweep.sites[vertex];
            const uint32_t row = sweep.stencils[site.shape].row;
            const bool is_at_seam = reach[site.shape] > lag;
            SimdWord* slot = is_at_seam ? backs[1] : backs[0];
            if constexpr (!is_sparse) {
                edges_ahead.advance<is_bcc ? 7 : 4>();
                faces_ahead.advance<is_bcc ? 12 : 4>();
            }
            with_rule_of<is_bcc>(sweep, vertex, [&](const auto& rule) __attribute__((always_inline)) {
                const SimdWord acting =
                    read_edges(rule, sweep.offsets + row, ScaledColumn(pass.syndrome, site.edge_base), trailing,
                               FlipQueue::lit(slot));
                FlipQueue::set_head(slot, {vertex, row, site.edge_base, site.face_base});
                moved |= acting;
                const bool acts = any(acting);
                acted += acts ? 1 : 0;
                if (is_at_seam) [[unlikely]] {
                    backs[1] = acts ? seam_.after(slot) : slot;
                } else {
                    backs[0] = acts ? near_.after(slot) : slot;
                }
            });
        }
        near_.back = backs[0];
        seam_.back = backs[1];
        acted_ += acted;
        return moved;
    }

    template <bool is_sparse>
    void act(FlipQueue& queue, uint32_t end, const Pass& pass) {
        is_bcc_ ? flip<true, is_sparse>(queue, end, pass) : flip<false, is_sparse>(queue, end, pass);
    }

    /// Lets the queued vertices before `end` flip their faces.
    template <bool is_bcc, bool is_sparse>
    [[gnu::noinline]] void flip(FlipQueue& queue, uint32_t end, const Pass pass) {
        const SweepView& sweep = pass.sweep;
        uint64_t* woken = woken_.data();
        SimdWord* slot = queue.front;
        for (const SimdWord* back = queue.back; slot != back; slot = queue.after(slot)) {
            const FlipQueue::Head head = FlipQueue::head(slot);
            if (head.vertex >= end) break;
            with_rule_of<is_bcc>(sweep, head.vertex, [&]<class Rule>(const Rule& rule) __attribute__((always_inline)) {
                const FlipTarget<Rule, SimdWord, ScaledColumn> target{
                    rule, sweep.offsets + head.row, {pass.syndrome, head.edge_base}, {pass.frame, head.face_base}};
                flip_faces(FlipQueue::lit(slot), target);
                if constexpr (is_sparse) {
                    const int neighbors = is_bcc ? 7 : sweep.stencils[sweep.sites[head.vertex].shape].neighbors;
                    for (int i = 0; i < neighbors; ++i) {
                        const uint32_t neighbor =
                            head.vertex + (target.neighbors()[i] >> std::countr_zero<unsigned>(ScaledColumn::scale));
                        woken[neighbor / 64] |= uint64_t{1} << neighbor % 64;
                    }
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
    FlipQueue near_;
    FlipQueue seam_;

    std::vector<int32_t> offsets_;
    bool is_bcc_ = true;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
