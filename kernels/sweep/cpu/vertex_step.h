// One synchronous sweep step over a SIMD word of shots, in place, in the order of kernels/sweep/tables/sweep_order.h.
//
#pragma once

#include "kernels/sweep/cpu/table_sums.h"
#include "kernels/sweep/tables/sweep_order.h"

namespace chromasweep::CHROMASWEEP_TARGET {

struct StepOutcome {
    /// The shots in which some vertex acted.
    SimdWord moved{};
    size_t acting_vertices = 0;

    SITE_FUNCTION void operator+=(const StepOutcome& other) {
        moved |= other.moved;
        acting_vertices += other.acting_vertices;
    }
};

/// Room for vertices that have read their edges and wait to flip their faces, and for their violated future edges.
struct FlipQueue {
    SweepTurn* turns;
    SimdWord* violated;

    /// Outside the seam, so many vertices read before those among them that act flip.
    static constexpr size_t block = 256;
};

/// A bit for each turn of an order.
struct WokenTurns {
    uint64_t* bits;
    const uint32_t* turn_of;

    SITE_FUNCTION void wake(uint32_t vertex) const {
        bits[turn_of[vertex] / 64] |= uint64_t{1} << turn_of[vertex] % 64;
    }
    SITE_FUNCTION void wake_neighbors(uint32_t vertex, const int32_t* offsets, int count) const {
        for (int i = 0; i < count; ++i) wake(vertex + (offsets[i] >> std::countr_zero<unsigned>(ScaledColumn::scale)));
    }
};

/// What a step works on.
struct VertexStep {
    /// Its offsets are the order's, in the units of ScaledColumn.
    SweepView sweep;
    const TableSums* sums;
    bool trailing;
    SimdWord* syndrome;
    SimdWord* frame;
    /// Unless null, only the vertices that have the bit `copy` here write to the frame.
    const uint8_t* watched;
    uint32_t copy;
    FlipQueue seam_queue;
    FlipQueue block_queue;
    /// The order jumps through memory, so a lattice that is larger than the cache asks for its words some turns ahead.
    bool prefetches;
    /// Whether a vertex flips as soon as it has read, which is cheapest if most act or all is in the cache. Otherwise
    /// vertices read a block at a time, and only the faces of those that act are fetched.
    bool flips_at_once;
    /// Unless its bits are null, a vertex that acts wakes its neighbors here.
    WokenTurns woken;

    SITE_FUNCTION bool keeps_frame(uint32_t vertex) const { return !watched || (watched[vertex] & copy) != 0; }

    template <bool reads, bool flips, class Action>
    SITE_FUNCTION void for_each(std::span<const SweepTurn> turns, Action&& action) const {
        constexpr size_t ahead = 4;
        const SweepTurn* prefetch_end = turns.data() + (prefetches && turns.size() > ahead ? turns.size() - ahead : 0);
        for (const SweepTurn& turn : turns) {
            with_rule(sweep, turn.site.shape, [&](const auto& rule) INLINED {
                if (&turn < prefetch_end) prefetch<reads, flips>(rule, (&turn)[ahead]);
                action(rule, turn);
            });
        }
    }

    /// `counts` are those of an earlier vertex, as constants, and mostly this one's too. Where all vertices take their
    /// turns, the future edges were just read as the past edges of others.
    template <bool reads, bool flips, class Counts>
    SITE_FUNCTION void prefetch(const Counts& counts, const SweepTurn& turn) const {
        const StencilRow<Counts> row = row_of(counts, turn);
        const auto fetch = [](ScaledColumn words, const int32_t* offsets, int count) INLINED {
            UNROLLED_BY(12)
            for (int i = 0; i < count; ++i) fetch_soon(words[offsets[i]]);
        };
        if (woken.bits || !reads) fetch({syndrome, turn.site.edge_base}, row.future_edges, counts.future_edges);
        if (reads) fetch({syndrome, turn.site.edge_base}, row.past_edges(), counts.past_edges);
        if (flips && !watched) fetch({frame, turn.site.face_base}, row.faces(), counts.faces);
    }

    template <class Counts>
    SITE_FUNCTION StencilRow<Counts> row_of(const Counts& counts, const SweepTurn& turn) const {
        return {counts, sweep.offsets + turn.row};
    }

    /// Returns whether the vertex acts in any shot.
    template <class Rule>
    SITE_FUNCTION bool read(const Rule& rule, const SweepTurn& turn, SimdWord* violated, StepOutcome& outcome) const {
        const ScaledColumn edges(syndrome, turn.site.edge_base);
        const SimdWord acting = read_edges(row_of(rule, turn), edges, trailing, violated);
        outcome.moved |= acting;
        outcome.acting_vertices += any(acting) ? 1 : 0;
        return any(acting);
    }

    template <class Rule>
    SITE_FUNCTION void flip(const Rule& rule, const SweepTurn& turn, const SimdWord* violated) const {
        const SweepSite& site = turn.site;
        const FlipTarget<Rule, SimdWord, ScaledColumn> target{
            row_of(rule, turn), {syndrome, site.edge_base}, {frame, site.face_base}, keeps_frame(turn.vertex)};
        if constexpr (std::is_same_v<Rule, TableRule>) {
            rule.future_edges <= TableSums::most_edges ? sums->flip(rule.table, rule.future_edges, violated, target)
                                                       : flip_faces(violated, target);
        } else {
            flip_faces(violated, target);
        }
        if (!woken.bits) return;
        // Unlike the built-in rule, a user's may leave the vertex's own edges violated.
        if constexpr (requires { rule.is_own; }) woken.wake(turn.vertex);
        woken.wake_neighbors(turn.vertex, target.row.neighbors(), sweep.stencils[site.shape].neighbors);
    }
};

// The loops take their state by value, so that it can stay in registers.

/// Queues the vertices that act, without a branch on that, and returns them.
[[gnu::noinline, FLATTENED]] inline std::span<const SweepTurn> read_all(const VertexStep step,
                                                                        std::span<const SweepTurn> turns,
                                                                        FlipQueue queue, StepOutcome& total) {
    StepOutcome outcome;
    step.for_each<true, false>(turns, [&](const auto& rule, const SweepTurn& turn) INLINED {
        queue.turns[outcome.acting_vertices] = turn;
        queue.violated += rule.future_edges * step.read(rule, turn, queue.violated, outcome);
    });
    total += outcome;
    return {queue.turns, outcome.acting_vertices};
}

[[gnu::noinline, FLATTENED]] inline void flip_all(const VertexStep step, std::span<const SweepTurn> turns,
                                                  const SimdWord* violated) {
    step.for_each<false, true>(turns, [&](const auto& rule, const SweepTurn& turn) INLINED {
        step.flip(rule, turn, violated);
        violated += rule.future_edges;
    });
}

[[gnu::noinline, FLATTENED]] inline StepOutcome read_and_flip_all(const VertexStep step,
                                                                  std::span<const SweepTurn> turns) {
    StepOutcome outcome;
    step.for_each<true, true>(turns, [&]<class Rule>(const Rule& rule, const SweepTurn& turn) INLINED {
        SimdWord violated[Rule::most_edges];
        if (step.read(rule, turn, violated, outcome)) step.flip(rule, turn, violated);
    });
    return outcome;
}

inline StepOutcome take_sweep_step(const VertexStep& step, std::span<const SweepTurn> seam,
                                   std::span<const SweepTurn> rest) {
    StepOutcome outcome;
    const std::span<const SweepTurn> waiting = read_all(step, seam, step.seam_queue, outcome);
    if (step.flips_at_once) {
        outcome += read_and_flip_all(step, rest);
    } else {
        for (size_t first = 0; first < rest.size(); first += FlipQueue::block) {
            const auto block = rest.subspan(first, std::min(FlipQueue::block, rest.size() - first));
            flip_all(step, read_all(step, block, step.block_queue, outcome), step.block_queue.violated);
        }
    }
    flip_all(step, waiting, step.seam_queue.violated);
    return outcome;
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
