// The Sweep Rule at one vertex, in two halves: reading the old syndrome, and flipping faces. A backend orders the
// halves so that a step is synchronous.
//
// A Rule is a compiled rule from sweep_gates.h, which the build makes from the rule's tables, or TableRule.
#pragma once

#include "kernels/sweep/gates/sweep_gates.h"
#include "kernels/sweep/sweep_view.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// Serves any stencil, by looking up each acting shot in the table. Few shots act at any one vertex.
struct TableRule : SweepStencil {
    static constexpr int most_edges = max_future_edges;
    const uint64_t* flips;
    const uint32_t* bounds;
};

/// Calls `action` with the rule of the vertices of one shape, whose compiled rule is known.
template <class Action>
SITE_FUNCTION void with_rule(const SweepView& sweep, uint32_t shape, uint32_t compiled_rule, Action&& action) {
    if (!with_compiled_rule(static_cast<int>(compiled_rule), action)) {
        const SweepStencil& stencil = sweep.stencils[shape];
        action(TableRule{stencil, sweep.flips + stencil.table, sweep.bounds + stencil.table});
    }
}

template <class Action>
SITE_FUNCTION void with_rule(const SweepView& sweep, uint32_t shape, Action&& action) {
    with_rule(sweep, shape, sweep.compiled_rules[shape], action);
}

/// Returns the shots in which the vertex acts, and in `violated` their violated future edges.
template <class Rule, class Offset, class Words, class Word>
SITE_FUNCTION Word read_edges(StencilRow<Rule, Offset> row, Words edges, bool trailing, Word* violated) {
    const Rule& rule = row.counts;
    Word future[Rule::most_edges] = {};
    Word any{};
    Word idle{};  // No set of faces has an odd number of edges at the vertex.
    UNROLLED
    for (int i = 0; i < Rule::most_edges; ++i) {
        if (i >= rule.future_edges) break;
        future[i] = edges[row.future_edges[i]];
        any |= future[i];
        idle ^= future[i];
    }
    if constexpr (requires { rule.is_own; }) {
        if (rule.is_own) idle = Word{};
    }
    if (trailing) {
        for (int i = 0; i < rule.past_edges; ++i) idle |= edges[row.past_edges()[i]];
    }
    UNROLLED
    for (int i = 0; i < Rule::most_edges; ++i) {
        if (i >= rule.future_edges) break;
        violated[i] = future[i] & ~idle;
    }
    return any & ~idle;
}

/// Where a vertex's flips go: faces into the frame ρ, and their boundary into the syndrome.
template <class Rule, class Word, class Words = Column<Word>, class Offset = const int32_t>
struct FlipTarget {
    StencilRow<Rule, Offset> row;
    Words edges;
    Words frame;
    /// Otherwise nobody will read these faces.
    bool keeps_frame = true;

    SITE_FUNCTION void flip_edge(int edge, const Word& shots) const { edges.add(row.future_edges[edge], shots); }
    SITE_FUNCTION void flip_face(int face, const Word& shots) const {
#ifdef __CUDA_ARCH__
        if (shots == 0) return;
#endif
        if (keeps_frame) frame.add(row.faces()[face], shots);
        if (row.counts.open_faces >> face & 1) return;
        for (int i = 0; i < row.counts.far_edges; ++i) edges.add(row.far_edges(face)[i], shots);
    }
};

template <class Gates, class Word, class Words, class Offset>
SITE_FUNCTION void flip_faces(const Word* violated, const FlipTarget<Gates, Word, Words, Offset>& target) {
    Gates::apply(violated, target);
}

template <class Word, class Words, class Offset>
SITE_FUNCTION void flip_faces(const Word* violated, const FlipTarget<TableRule, Word, Words, Offset>& target) {
    const TableRule& rule = target.row.counts;
    for (uint32_t part = 0; part < limbs<Word>; ++part) {
        uint32_t acting = 0;
        UNROLLED
        for (int i = 0; i < TableRule::most_edges; ++i) {
            if (i >= rule.future_edges) break;
            acting |= limb(violated[i], part);
        }
        for (; acting != 0; acting &= acting - 1) {
            const int lane = lowest_bit(acting);
            uint32_t pattern = 0;
            UNROLLED
            for (int i = 0; i < TableRule::most_edges; ++i) {
                if (i >= rule.future_edges) break;
                pattern |= (limb(violated[i], part) >> lane & 1) << i;
            }
            uint64_t faces = rule.flips[pattern];
            if (faces == 0) continue;
            const uint32_t shot = 1U << lane;
            for (uint32_t edges = rule.bounds[pattern]; edges != 0; edges &= edges - 1) {
                toggle(limb(target.edges[target.row.future_edges[lowest_bit(edges)]], part), shot);
            }
            for (; faces != 0; faces &= faces - 1) {
                const int face = lowest_bit(faces);
                if (target.keeps_frame) toggle(limb(target.frame[target.row.faces()[face]], part), shot);
                for (int i = 0; i < rule.far_edges && !(rule.open_faces >> face & 1); ++i) {
                    toggle(limb(target.edges[target.row.far_edges(face)[i]], part), shot);
                }
            }
        }
    }
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
