// One synchronous sweep step over a word of rows, in place, compiled for each direction. Part of target.h.
//
// A row changes only edges in its own level and the next. So levels take their turns from the top, and each reads
// before it flips. The top one, whose future is the bottom, flips last.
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
    /// Room for a level, and then for the top one.
    LitEdges* lit;

    /// The direction's levels, and for each the rows that write to the frame. If that is null, all do.
    const uint16_t* rows = nullptr;
    const Ring* watched = nullptr;
    /// For each level, the rows that are awake. A step leaves those that acted, and their number.
    Ring rings[most_row_lanes] = {};
    uint32_t acting_rows = 0;
};

/// A user's rule on bcc: the built-in circuit on the even patterns, and then sums for the difference.
struct OwnFlips : RowFlips<SimdWord> {
    [[gnu::noinline]] OwnFlips(const TableSums& sums, const LitEdges& lit) {
        SimdWord odd{};
        LitEdges even;
        for (uint32_t i = 0; i < edge_slots; ++i) odd ^= lit[i];
        for (uint32_t i = 0; i < edge_slots; ++i) even[i] = lit[i] & ~odd;
        BccCircuit::apply(even, *this);
        sums.flip(0, edge_slots, lit, *this);
    }
};

/// A copy of what the loops need, so that it can stay in registers. Bit i of a mask stands for rows[i] and lit[i].
template <size_t direction, bool is_full>
struct RowLoops {
    static constexpr auto links = row_links(direction);
    const RowShape<SimdWord> shape;
    const RowColumn syndrome, frame;
    const bool trailing;
    const TableSums* const own_rule;
    /// The lanes and shots in which a row has acted.
    SimdWord moved{};

    static SimdWord take(RowStep& step) {
        RowLoops loops{step.shape, step.syndrome, step.frame, step.trailing, step.own_rule};
        const uint32_t levels = step.shape.lanes;
        const uint32_t ring_rows = 2 * levels;
        step.acting_rows = 0;
        for (uint32_t turn = 0; turn <= levels; ++turn) {
            const uint32_t level = levels - 1 - (turn < levels ? turn : 0);
            const auto masks = std::bit_cast<std::array<uint64_t, 2>>(step.rings[level]);
            const auto watched = std::bit_cast<std::array<uint64_t, 2>>(step.watched ? step.watched[level] : ~Ring{0});
            const uint16_t* rows = step.rows + size_t{level} * ring_rows;
            LitEdges* lit = step.lit + (level + 1 == levels ? ring_rows : 0);
            std::array<uint64_t, 2> acting = masks;
            for (size_t half = 0; turn < levels && half * 64 < ring_rows; ++half) {
                acting[half] = loops.read(rows + half * 64, masks[half], lit + half * 64);
                step.acting_rows += std::popcount(acting[half]);
            }
            step.rings[level] = std::bit_cast<Ring>(acting);
            for (size_t half = 0; turn > 0 && half * 64 < ring_rows; ++half) {
                loops.flip(rows + half * 64, acting[half], watched[half], lit + half * 64);
            }
        }
        return loops.moved;
    }

    /// Returns the rows that act.
    SITE_FUNCTION uint64_t read(const uint16_t* rows, uint64_t awake, LitEdges* lit) {
        struct Rule : BccCircuit {
            bool is_own;
        };
        const auto read_as = [&](const Rule rule, bool is_trailing) INLINED {
            uint64_t acting = 0;
            for (; awake != 0; awake &= awake - 1) {
                const size_t i = lowest_bit(awake);
                const SimdWord acts = read_edges(StencilRow<Rule, const RowLink>{rule, links.data()},
                                                 syndrome.around<is_full>(rows[i], shape), is_trailing, lit[i]);
                acting |= uint64_t{any(acts)} << i;
                moved |= acts;
            }
            return acting;
        };
        return trailing && !own_rule ? read_as({{}, false}, true) : read_as({{}, own_rule != nullptr}, trailing);
    }

    SITE_FUNCTION void flip(const uint16_t* rows, uint64_t acting, uint64_t watched, const LitEdges* lit) const {
        const auto for_each = [&](uint64_t mask, bool keeps_frame, auto&& apply) INLINED {
            for (; mask != 0; mask &= mask - 1) {
                const size_t i = lowest_bit(mask);
                const BccCircuit counts;
                apply(lit[i], FlipTarget<BccCircuit, SimdWord, RowWords<SimdWord, is_full>, const RowLink>{
                                  {counts, links.data()},
                                  syndrome.around<is_full>(rows[i], shape),
                                  frame.around<is_full>(rows[i], shape),
                                  keeps_frame});
            }
        };
        if (own_rule) {
            const auto own = [&](const LitEdges& edges, const auto& target)
                                 INLINED { OwnFlips(*own_rule, edges).apply(target); };
            for (const bool is_watched : {true, false})
                for_each(acting & (is_watched ? watched : ~watched), is_watched, own);
            return;
        }
        const auto built_in = [](const LitEdges& edges, const auto& target) INLINED { flip_faces(edges, target); };
        for_each(acting & watched, true, built_in);
        for_each(acting & ~watched, false, built_in);
    }
};

/// Returns the lanes and shots in which some row acted.
using RowKernel = SimdWord (*)(RowStep& step);

/// For each direction.
template <bool is_full>
inline constexpr auto row_kernels = []<size_t... directions>(std::index_sequence<directions...>) {
    return std::array{RowLoops<directions, is_full>::take...};
}(std::make_index_sequence<bcc_directions.size()>{});

}  // namespace chromasweep::CHROMASWEEP_TARGET
