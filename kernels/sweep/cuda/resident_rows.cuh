// The sweep on the chip for bcc, in rows (sweep/rows.h), through noisy cycles and after the last measurement. A block
// has one column, and a thread one or two rows. It holds their violated edges across a barrier, so a step needs no
// copy.
#pragma once

#include "kernels/sweep/cuda/resident_sweep.cuh"
#include "kernels/sweep/rows.h"

namespace chromasweep::gpu {

struct ResidentRows {
    static constexpr uint32_t most_threads = 1024;
    static constexpr uint32_t rows_per_thread = 2;
    static constexpr uint32_t patterns = 1U << edge_slots;
    /// Odd, so that the rows of a warp lie in different banks.
    static constexpr uint32_t frame_slots_on_chip = face_slots + 1;

    /// Without the frame.
    static size_t shared_bytes(const RowTables& tables) {
        return BlockFlags::bytes + SharedMemory::bytes_of<uint32_t>(patterns) +
               SharedMemory::bytes_of<uint32_t>(size_t{tables.rows()} * edge_slots);
    }

    RowView tables;
    RowShape<uint32_t> shape;
    uint32_t rows;
    /// Of a word, and of the batch in one copy.
    uint32_t word_columns, columns;
    /// A user's rule, or null.
    const uint64_t* own_flips;
    const uint32_t* own_bounds;
    /// Between launches. In these and in the changes, each column's words lie together.
    uint32_t* syndromes;
    BlockFrames frames;
    /// The launch takes the measurements from `first` to `end`. Here is what each of them has changed.
    const uint32_t* changes;
    uint32_t first, end;
    /// If it has steps, the last of the measurements is perfect, and the stretch follows.
    Stretch stretch;
};

template <uint32_t direction>
__device__ constexpr auto links_toward = row_links(direction);

/// A row and its near rows, in a few registers.
struct NearRows {
    uint32_t own;
    /// The other eight, in 16 bits each.
    uint64_t low, high;

    __device__ __forceinline__ uint32_t operator[](int index) const {
        return index == 0 ? own : static_cast<uint16_t>((index <= 4 ? low : high) >> 16 * ((index - 1) % 4));
    }
    /// Otherwise the compiler works out all addresses before the first step, and runs out of registers.
    __device__ __forceinline__ NearRows afresh() const {
        NearRows copy = *this;
        asm volatile("" : "+r"(copy.own), "+l"(copy.low), "+l"(copy.high));
        return copy;
    }
};

/// As RowWords, with each address worked out where it is needed.
template <uint32_t slots>
struct WordsAround {
    RowShape<uint32_t> shape;
    NearRows near;
    uint32_t* words;

    __device__ __forceinline__ uint32_t& at(RowLink link) const {
        return words[near[link.near_row] * slots + link.slot];
    }
    __device__ __forceinline__ uint32_t operator[](RowLink link) const {
        return shape.twisted<false>(at(link), link.twist);
    }
    __device__ __forceinline__ void add(RowLink link, uint32_t bits) const {
        atomicXor(&at(link), shape.twisted<false>(bits, -link.twist));
    }
};

template <bool has_frame_on_chip>
class RowBlock {
public:
    __device__ RowBlock(const ResidentRows& job, uint32_t block, SharedMemory& shared)
        : job_(job),
          block_(block),
          edges_(job.rows * edge_slots),
          flags_(shared),
          rule_(shared.take<uint32_t>(ResidentRows::patterns)),
          syndrome_(shared.take<uint32_t>(edges_)),
          frame_(job.frames, block, job.first == 0, shared) {
        const uint8_t* restricted = job.tables.restricted_positions + block / job.columns * edges_;
        for (uint32_t site = threadIdx.x, shift = 0; site < edges_; site += blockDim.x, shift += 2) {
            syndrome_[site] = job.first == 0 ? 0 : kept()[site];
            restricted_ |= restricted[site] << shift;
        }
        by_all_threads(job.own_flips ? ResidentRows::patterns : 0, [&](uint32_t violated) {
            rule_[violated] = static_cast<uint32_t>(job.own_flips[violated]) | job.own_bounds[violated] << face_slots;
        });
        for_own_rows([&](uint32_t i, uint32_t row) {
            const uint16_t* near = job.tables.near + row * near_count;
            const auto four = [](const uint16_t* rows) {
                return rows[0] | uint64_t{rows[1]} << 16 | uint64_t{rows[2]} << 32 | uint64_t{rows[3]} << 48;
            };
            near_[i] = {row, four(near + 1), four(near + 5)};
            watching_ |= (job.frames.listed ? job.tables.watching[row] : 0xFFU) << 8 * i;
        });
        __syncthreads();
    }

    __device__ void close() const {
        frame_.close(job_.frames, block_);
        if (!job_.stretch.steps || job_.stretch.is_unfinished) copy_together(kept(), syndrome_, edges_);
    }

    /// Adds what a measurement has changed in the block's restriction.
    __device__ void restrict(uint32_t index) const {
        const uint32_t* change = job_.changes + (size_t{index - job_.first} * job_.columns + column()) * edges_;
        for (uint32_t site = threadIdx.x, rest = restricted_; site < edges_; site += blockDim.x, rest >>= 2) {
            syndrome_[site] ^= change[site] & job_.shape.positions_by_parity(rest);
        }
        __syncthreads();
    }

    /// Returns the positions and shots in which some vertex acted.
    __device__ __forceinline__ uint32_t step(uint32_t direction) {
        const RowRule rule{{}, job_.own_flips != nullptr};
        uint32_t violated[ResidentRows::rows_per_thread][edge_slots];
        uint32_t acts = 0;
        for_own_rows([&](uint32_t i, uint32_t /*row*/) {
            with_links(direction, [&](const RowLink* links) {
                acts |= read_edges(StencilRow<RowRule, const RowLink>{rule, links},
                                   WordsAround<edge_slots>{job_.shape, near_[i].afresh(), syndrome_},
                                   job_.stretch.settings.trailing, violated[i]);
            });
        });
        const uint32_t moved = flags_.of_all(acts);
        if (acts != 0) for_own_rows([&](uint32_t i, uint32_t /*row*/) { flip(direction, i, violated[i]); });
        __syncthreads();
        return moved;
    }

    __device__ uint32_t violated() { return union_of(syndrome_, edges_, flags_); }
    __device__ uint32_t word() const { return column() / job_.word_columns; }
    __device__ uint32_t shots_in(uint32_t bits) const {
        return job_.shape.in_any_position(bits) << column() % job_.word_columns * job_.shape.shots;
    }

private:
    static constexpr uint32_t near_count = near_rows.size();
    static constexpr uint32_t directions = bcc_directions.size();
    static constexpr uint32_t frame_slots = has_frame_on_chip ? ResidentRows::frame_slots_on_chip : face_slots;

    __device__ uint32_t column() const { return block_ % job_.columns; }
    __device__ uint32_t* kept() const { return job_.syndromes + size_t{block_} * edges_; }

    template <class Visit>
    __device__ __forceinline__ void for_own_rows(Visit visit) const {
        UNROLLED
        for (uint32_t i = 0; i < ResidentRows::rows_per_thread; ++i) {
            if (const uint32_t row = i * blockDim.x + threadIdx.x; row < job_.rows) visit(i, row);
        }
    }

    /// Calls `action` with the direction's links, as constants.
    template <uint32_t tried = 0, class Action>
    __device__ __forceinline__ static void with_links(uint32_t direction, Action action) {
        if constexpr (tried + 1 < directions) {
            if (direction != tried) return with_links<tried + 1>(direction, action);
        }
        action(links_toward<tried>.data());
    }

    __device__ __forceinline__ void flip(uint32_t direction, uint32_t i, const uint32_t* violated) const {
        const RowFlips<uint32_t> flips;
        job_.own_flips ? look_up(violated, flips) : BccGates::apply(violated, flips);
        with_links(direction, [&](const RowLink* links) {
            const BccGates counts;
            const StencilRow<BccGates, const RowLink> row{counts, links};
            const WordsAround<edge_slots> edges{job_.shape, near_[i].afresh(), syndrome_};
            UNROLLED
            for (int edge = 0; edge < counts.future_edges; ++edge) edges.add(row.future_edges[edge], flips.edges[edge]);
            UNROLLED
            for (int face = 0; face < counts.faces; ++face) edges.add(*row.far_edges(face), flips.faces[face]);
            if ((watching_ >> (8 * i + direction) & 1) == 0) return;
            const WordsAround<frame_slots> faces{job_.shape, near_[i].afresh(), frame_.words};
            UNROLLED
            for (int face = 0; face < counts.faces; ++face) {
                // On the chip, a branch costs more than the atomic that it would save.
                if (has_frame_on_chip || flips.faces[face] != 0) faces.add(row.faces()[face], flips.faces[face]);
            }
        });
    }

    __device__ __forceinline__ void look_up(const uint32_t* violated, const RowFlips<uint32_t>& flips) const {
        uint32_t acting = 0;
        UNROLLED
        for (uint32_t edge = 0; edge < edge_slots; ++edge) acting |= violated[edge];
        for (; acting != 0; acting &= acting - 1) {
            const uint32_t bit = acting & -acting;
            uint32_t pattern = 0;
            UNROLLED
            for (uint32_t edge = 0; edge < edge_slots; ++edge) pattern |= violated[edge] & bit ? 1U << edge : 0;
            const uint32_t entry = rule_[pattern];
            UNROLLED
            for (uint32_t face = 0; face < face_slots; ++face) flips.flip_face(face, entry >> face & 1 ? bit : 0);
            UNROLLED
            for (uint32_t edge = 0; edge < edge_slots; ++edge)
                flips.flip_edge(edge, entry >> (face_slots + edge) & 1 ? bit : 0);
        }
    }

    const ResidentRows& job_;
    const uint32_t block_, edges_;
    BlockFlags flags_;
    /// A user's table: for each pattern its faces, and above them its future edges.
    uint32_t* const rule_;
    uint32_t* const syndrome_;
    const BlockFrame<has_frame_on_chip, face_slots> frame_;
    /// Of the thread's rows. Each has a byte of RowTables::watching.
    NearRows near_[ResidentRows::rows_per_thread];
    uint32_t watching_ = 0;
    /// For the 14 sites at most that the thread restricts, their entries of RowTables::restricted_positions.
    uint32_t restricted_ = 0;
};

template <bool has_frame_on_chip>
__global__ void __launch_bounds__(ResidentRows::most_threads) sweep_rows(const ResidentRows job, uint32_t first_block) {
    SharedMemory shared;
    RowBlock<has_frame_on_chip> sweeper(job, first_block + blockIdx.x, shared);
    const SweepSettings& settings = job.stretch.settings;
    for (uint32_t index = job.first; index < job.end; ++index) {
        sweeper.restrict(index);
        if (job.stretch.steps && index + 1 == job.end) break;
        for (uint32_t step = 0; step < settings.steps_per_cycle; ++step)
            sweeper.step(settings.direction_in_cycle(index));
    }
    if (job.stretch.steps) sweep_out(sweeper, job.stretch, sweeper.word());
    sweeper.close();
}

}  // namespace chromasweep::gpu
