// One synchronous sweep step over a word of rows, in place, compiled for each direction.
//
// A row changes only edges in its own level and the next. So levels take their turns from the top, and each reads
// before it flips. The top one, whose future is the bottom, flips last.
#pragma once

#include "kernels/sweep/cpu/table_sums.h"
#include "kernels/sweep/rows.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// A row's violated future edges, while it waits to flip its faces.
using ViolatedEdges = SimdWord[edge_slots];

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
    ViolatedEdges* violated;

    /// The direction's levels, and for each the rows that write to the frame. If that is null, all do.
    const uint16_t* rows = nullptr;
    const Ring* watched = nullptr;
    /// For each level, the rows that are awake. A step leaves those that acted, and their number.
    Ring rings[most_row_length] = {};
    uint32_t acting_rows = 0;
};

/// A user's rule on bcc: the built-in rule on the even patterns, and then sums for the difference.
struct OwnFlips : RowFlips<SimdWord> {
    [[gnu::noinline, FLATTENED]] OwnFlips(const TableSums& sums, const ViolatedEdges& violated) {
        SimdWord odd{};
        ViolatedEdges even;
        for (uint32_t i = 0; i < edge_slots; ++i) odd ^= violated[i];
        for (uint32_t i = 0; i < edge_slots; ++i) even[i] = violated[i] & ~odd;
        BccGates::apply(even, *this);
        sums.flip(0, edge_slots, violated, *this);
    }

    template <class Target>
    SITE_FUNCTION void apply(const Target& target) const {
        UNROLLED
        for (int face = 0; face < BccGates::faces; ++face) target.flip_face(face, faces[face]);
        UNROLLED
        for (int edge = 0; edge < BccGates::future_edges; ++edge) target.flip_edge(edge, edges[edge]);
    }
};

/// A copy of what the loops need, so that it can stay in registers. Bit i of a mask stands for rows[i] and violated[i].
template <size_t direction, bool is_full>
struct RowLoops {
    static constexpr auto links = row_links(direction);
    const RowShape<SimdWord> shape;
    const RowColumn syndrome, frame;
    const bool trailing;
    const TableSums* const own_rule;
    /// The positions and shots in which a row has acted.
    SimdWord moved{};

    [[FLATTENED]] static SimdWord take(RowStep& step) {
        RowLoops loops{step.shape, step.syndrome, step.frame, step.trailing, step.own_rule};
        const uint32_t top = step.shape.length - 1;
        ViolatedEdges* const top_edges = step.violated + size_t{2} * step.shape.length;
        step.acting_rows = 0;
        loops.read_level(step, top, top_edges);
        for (uint32_t level = top; level-- > 0;) {
            loops.read_level(step, level, step.violated);
            loops.flip_level(step, level, step.violated);
        }
        loops.flip_level(step, top, top_edges);
        return loops.moved;
    }

    using MaskPair = std::array<uint64_t, 2>;

    SITE_FUNCTION void read_level(RowStep& step, size_t level, ViolatedEdges* violated) {
        const size_t ring_rows = size_t{2} * shape.length;
        auto masks = std::bit_cast<MaskPair>(step.rings[level]);
        for (size_t first = 0; first < ring_rows; first += 64) {
            masks[first / 64] = read(step.rows + level * ring_rows + first, masks[first / 64], violated + first);
            step.acting_rows += std::popcount(masks[first / 64]);
        }
        step.rings[level] = std::bit_cast<Ring>(masks);
    }

    SITE_FUNCTION void flip_level(const RowStep& step, size_t level, const ViolatedEdges* violated) const {
        const size_t ring_rows = size_t{2} * shape.length;
        const auto acting = std::bit_cast<MaskPair>(step.rings[level]);
        const auto watched = std::bit_cast<MaskPair>(step.watched ? step.watched[level] : ~Ring{0});
        for (size_t first = 0; first < ring_rows; first += 64) {
            flip(step.rows + level * ring_rows + first, acting[first / 64], watched[first / 64], violated + first);
        }
    }

    /// Returns the rows that act.
    SITE_FUNCTION uint64_t read(const uint16_t* rows, uint64_t awake, ViolatedEdges* violated) {
        const auto read_as = [&](const RowRule rule, bool is_trailing) INLINED {
            uint64_t acting = 0;
            for (; awake != 0; awake &= awake - 1) {
                const size_t i = lowest_bit(awake);
                const SimdWord acts = read_edges(StencilRow<RowRule, const RowLink>{rule, links.data()},
                                                 syndrome.around<is_full>(rows[i], shape), is_trailing, violated[i]);
                acting |= uint64_t{any(acts)} << i;
                moved |= acts;
            }
            return acting;
        };
        return trailing && !own_rule ? read_as({{}, false}, true) : read_as({{}, own_rule != nullptr}, trailing);
    }

    SITE_FUNCTION void flip(const uint16_t* rows, uint64_t acting, uint64_t watched,
                            const ViolatedEdges* violated) const {
        const auto for_each = [&](uint64_t mask, bool keeps_frame, auto&& apply) INLINED {
            for (; mask != 0; mask &= mask - 1) {
                const size_t i = lowest_bit(mask);
                const BccGates counts;
                apply(violated[i], FlipTarget<BccGates, SimdWord, RowWords<SimdWord, is_full>, const RowLink>{
                                       {counts, links.data()},
                                       syndrome.around<is_full>(rows[i], shape),
                                       frame.around<is_full>(rows[i], shape),
                                       keeps_frame});
            }
        };
        if (own_rule) {
            const auto own = [&](const ViolatedEdges& edges, const auto& target)
                                 INLINED { OwnFlips(*own_rule, edges).apply(target); };
            for (const bool is_watched : {true, false})
                for_each(acting & (is_watched ? watched : ~watched), is_watched, own);
            return;
        }
        const auto built_in = [](const ViolatedEdges& edges, const auto& target) INLINED { flip_faces(edges, target); };
        for_each(acting & watched, true, built_in);
        for_each(acting & ~watched, false, built_in);
    }
};

/// Returns the positions and shots in which some row acted.
using RowKernel = SimdWord (*)(RowStep& step);

/// For each direction.
template <bool is_full>
inline constexpr auto row_kernels = []<size_t... directions>(std::index_sequence<directions...>) {
    return std::array{RowLoops<directions, is_full>::take...};
}(std::make_index_sequence<bcc_directions.size()>{});

}  // namespace chromasweep::CHROMASWEEP_TARGET
