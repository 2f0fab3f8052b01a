// The two halves of a sweep step over one level of rows, compiled for each direction. Part of target.h.
#pragma once

#include "kernels/cpu/table_sums.h"
#include "kernels/sites/rows.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// One bit for each row of a level.
using Ring = __uint128_t;

/// The rows of a level that act and wait to flip their faces.
struct ActingRows {
    const uint16_t* level;
    uint32_t count;
    /// Their places in the level, and their lit future edges.
    uint32_t places[2 * most_row_lanes];
    SimdWord lit[2 * most_row_lanes][edge_slots];
};

struct RowStep : RowState<SimdWord> {
    /// Unless null, only the rows that are set here write to the frame.
    const uint8_t* watched;
    /// What a user's rule flips beside the built-in one.
    const TableSums* sums;
};

/// The faces and future edges that a vertex flips, before they go anywhere.
struct FlipList {
    SimdWord* faces;
    SimdWord* edges;

    SITE_FUNCTION void flip_face(int face, const SimdWord& shots) const { faces[face] ^= shots; }
    SITE_FUNCTION void flip_edge(int edge, const SimdWord& shots) const { edges[edge] ^= shots; }
};

/// A user's rule: the built-in circuit on the even patterns, and then sums for the difference.
[[gnu::noinline]] inline void apply_own_rule(const TableSums& sums, const SimdWord* lit, FlipList list) {
    SimdWord odd{};
    SimdWord even[edge_slots];
    for (uint32_t i = 0; i < edge_slots; ++i) odd ^= lit[i];
    for (uint32_t i = 0; i < edge_slots; ++i) even[i] = lit[i] & ~odd;
    BccCircuit::apply(even, list);
    sums.flip(0, edge_slots, lit, list);
}

/// The loops take the step by value, so that it can stay in registers.
template <size_t direction>
struct LevelLoops {
    static constexpr auto links = row_links(direction);

    /// Queues the rows that act, without a branch on that. Returns the lanes and shots in which some row does.
    static SimdWord read(const RowStep step, Ring awake, ActingRows& acting) {
        SimdWord moved{};
        uint32_t count = 0;
        const uint16_t* level = acting.level;
        for (uint32_t first = 0; awake != 0; first += 64, awake >>= 64) {
            for (auto bits = static_cast<uint64_t>(awake); bits != 0; bits &= bits - 1) {
                const uint32_t place = first + lowest_bit(bits);
                const SimdWord acts = step.read(links.data(), level[place], acting.lit[count]);
                acting.places[count] = place;
                count += any(acts) ? 1 : 0;
                moved |= acts;
            }
        }
        acting.count = count;
        return moved;
    }

    static void flip(const RowStep step, const ActingRows& acting) {
        const uint16_t* level = acting.level;
        for (uint32_t i = 0, count = acting.count; i < count; ++i) {
            const uint32_t row = level[acting.places[i]];
            const bool keeps_frame = !step.watched || step.watched[row] != 0;
            if (step.rule.is_own) {
                SimdWord faces[face_slots] = {};
                SimdWord edges[edge_slots] = {};
                apply_own_rule(*step.sums, acting.lit[i], {faces, edges});
                const auto target = step.target(links.data(), row, keeps_frame);
                UNROLLED
                for (int face = 0; face < int{face_slots}; ++face) target.flip_face(face, faces[face]);
                UNROLLED
                for (int edge = 0; edge < int{edge_slots}; ++edge) target.flip_edge(edge, edges[edge]);
            } else if (keeps_frame) {
                BccCircuit::apply(acting.lit[i], step.target(links.data(), row, true));
            } else {
                BccCircuit::apply(acting.lit[i], step.target(links.data(), row, false));
            }
        }
    }
};

struct LevelKernels {
    decltype(&LevelLoops<0>::read) read;
    decltype(&LevelLoops<0>::flip) flip;
};

/// For each direction.
inline constexpr auto level_kernels = []<size_t... directions>(std::index_sequence<directions...>) {
    return std::array{LevelKernels{LevelLoops<directions>::read, LevelLoops<directions>::flip}...};
}(std::make_index_sequence<bcc_directions.size()>{});

}  // namespace chromasweep::CHROMASWEEP_TARGET
