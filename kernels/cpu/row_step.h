// The two halves of a sweep step over up to 64 rows of a level, compiled for each direction. Part of target.h.
#pragma once

#include "kernels/cpu/table_sums.h"
#include "kernels/sites/rows.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// A row's lit future edges, while it waits to flip its faces.
using LitEdges = SimdWord[edge_slots];

/// A syndrome or a frame, and for each row the distances in bytes from there to its near rows.
struct RowColumn {
    SimdWord* words;
    const uint32_t* near;

    template <bool is_full>
    SITE_FUNCTION RowWords<SimdWord, is_full> around(size_t row, const RowShape<SimdWord>& shape) const {
        RowWords<SimdWord, is_full> found{shape, {}};
        UNROLLED
        for (size_t i = 0; i < near_rows.size(); ++i) {
            char* start = reinterpret_cast<char*>(words) + near[row * near_rows.size() + i];
            asm("" : "+r"(start));  // Otherwise the compiler adds the two again for each slot.
            found.near[i].data = reinterpret_cast<SimdWord*>(start);
        }
        return found;
    }
};

/// What a step works on.
struct RowStep {
    RowShape<SimdWord> shape;
    RowColumn syndrome;
    RowColumn frame;
    bool trailing;
    /// What a user's rule flips beside the built-in one, or null.
    const TableSums* own_rule;
};

/// A user's rule on bcc: the built-in circuit on the even patterns, and then sums for the difference.
struct OwnFlips {
    mutable SimdWord faces[face_slots] = {};
    mutable SimdWord edges[edge_slots] = {};

    [[gnu::noinline]] OwnFlips(const TableSums& sums, const LitEdges& lit) {
        SimdWord odd{};
        LitEdges even;
        for (uint32_t i = 0; i < edge_slots; ++i) odd ^= lit[i];
        for (uint32_t i = 0; i < edge_slots; ++i) even[i] = lit[i] & ~odd;
        BccCircuit::apply(even, *this);
        sums.flip(0, edge_slots, lit, *this);
    }

    SITE_FUNCTION void flip_face(int face, const SimdWord& shots) const { faces[face] ^= shots; }
    SITE_FUNCTION void flip_edge(int edge, const SimdWord& shots) const { edges[edge] ^= shots; }

    template <class Target>
    SITE_FUNCTION void apply(const Target& target) const {
        UNROLLED
        for (int face = 0; face < BccCircuit::faces; ++face) target.flip_face(face, faces[face]);
        UNROLLED
        for (int edge = 0; edge < BccCircuit::future_edges; ++edge) target.flip_edge(edge, edges[edge]);
    }
};

/// Bit i of a mask stands for rows[i] and lit[i]. The loops copy the step, so that it can stay in registers.
template <size_t direction, bool is_full>
struct RowLoops {
    static constexpr auto links = row_links(direction);

    /// Returns the rows that act, and adds to `moved` the lanes and shots in which they do.
    static uint64_t read(const RowStep& state, const uint16_t* rows, uint64_t awake, LitEdges* lit, SimdWord& moved) {
        struct Rule : BccCircuit {
            bool is_own;
        };
        const RowStep step = state;
        const auto read_as = [&](const Rule rule, bool trailing) INLINED {
            SimdWord all = moved;
            uint64_t acting = 0;
            for (; awake != 0; awake &= awake - 1) {
                const size_t i = lowest_bit(awake);
                const SimdWord acts = read_edges(StencilRow<Rule, const RowLink>{rule, links.data()},
                                                 step.syndrome.around<is_full>(rows[i], step.shape), trailing, lit[i]);
                acting |= uint64_t{any(acts)} << i;
                all |= acts;
            }
            moved = all;
            return acting;
        };
        if (step.trailing && !step.own_rule) return read_as({{}, false}, true);
        return read_as({{}, step.own_rule != nullptr}, step.trailing);
    }

    /// Only the rows in `watched` write to the frame.
    static void flip(const RowStep& state, const uint16_t* rows, uint64_t acting, uint64_t watched, const LitEdges* lit) {
        const RowStep step = state;
        const auto for_each = [&](uint64_t mask, bool keeps_frame, auto&& apply) INLINED {
            for (; mask != 0; mask &= mask - 1) {
                const size_t i = lowest_bit(mask);
                const BccCircuit counts;
                apply(lit[i], FlipTarget<BccCircuit, SimdWord, RowWords<SimdWord, is_full>, const RowLink>{
                                  {counts, links.data()},
                                  step.syndrome.around<is_full>(rows[i], step.shape),
                                  step.frame.around<is_full>(rows[i], step.shape),
                                  keeps_frame});
            }
        };
        if (step.own_rule) {
            return for_each(acting, true, [&](const LitEdges& edges, const auto& target) INLINED {
                OwnFlips(*step.own_rule, edges).apply(target);
            });
        }
        const auto built_in = [](const LitEdges& edges, const auto& target) INLINED { flip_faces(edges, target); };
        for_each(acting & watched, true, built_in);
        for_each(acting & ~watched, false, built_in);
    }
};

struct RowKernels {
    decltype(&RowLoops<0, false>::read) read;
    decltype(&RowLoops<0, false>::flip) flip;
};

/// For each direction.
template <bool is_full>
inline constexpr auto row_kernels = []<size_t... directions>(std::index_sequence<directions...>) {
    return std::array{RowKernels{RowLoops<directions, is_full>::read, RowLoops<directions, is_full>::flip}...};
}(std::make_index_sequence<bcc_directions.size()>{});

}  // namespace chromasweep::CHROMASWEEP_TARGET
