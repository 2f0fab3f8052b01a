// The sweep on the chip for any lattice that is small enough. A block has one word of shots, and a step reads a copy.
#pragma once

#include "kernels/sweep/cuda/resident_sweep.cuh"
#include "kernels/sweep/cuda/vertex_turns.cuh"

namespace chromasweep::gpu {

struct ResidentVertices {
    /// What a block needs. With `bytes` of zero, the sweep cannot be resident.
    struct Footprint {
        size_t bytes = 0;
        bool has_frame = false;
    };

    static Footprint footprint(const SweepPlan& plan, const DeviceLimits& limits) {
        Footprint needs;
        const size_t syndromes = BlockFlags::bytes + 2 * SharedMemory::bytes_of<uint32_t>(plan.restrictions.checks());
        if (!VertexTurns::can_hold(plan) || !limits.add_if_it_fits(needs.bytes, syndromes)) return needs;
        needs.has_frame =
            limits.add_if_it_fits(needs.bytes, SharedMemory::bytes_of<uint32_t>(plan.restrictions.qubits()));
        return needs;
    }

    SweepView sweep;
    VertexTurns turns;
    Stretch stretch;
    uint32_t edges;
    /// Each block's words lie together.
    uint32_t* syndromes;
    /// They get just what is flipped on the chip.
    BlockFrames frames;
    bool is_watched;
};

template <bool has_frame_on_chip>
class VertexBlock {
public:
    __device__ VertexBlock(const ResidentVertices& job, uint32_t block, SharedMemory& shared)
        : job_(job),
          block_(block),
          flags_(shared),
          before_(shared.take<uint32_t>(job.edges)),
          after_(shared.take<uint32_t>(job.edges)),
          frame_(job.frames, block, job.stretch.first == 0, shared) {
        copy_together(after_, kept(), job.edges);
        __syncthreads();
    }

    __device__ void close() const {
        frame_.close(job_.frames, block_);
        if (job_.stretch.is_unfinished) copy_together(kept(), after_, job_.edges);
    }

    __device__ __forceinline__ uint32_t step(uint32_t direction) {
        copy_together(before_, after_, job_.edges);
        __syncthreads();
        const uint32_t copy = 1U << block_ / job_.stretch.flags.columns;
        uint32_t moved = 0;
        by_all_threads(job_.turns.vertices, [&](uint32_t index) {
            const VertexTurns::Turn turn = job_.turns.at(direction, index);
            with_rule(job_.sweep.toward(direction), turn.shape(), turn.compiled_rule(),
                      [&]<class Rule>(const Rule& rule) {
                          const StencilRow<Rule, VertexTurns::Entry> row{rule, turn.row()};
                          uint32_t violated[Rule::most_edges];
                          const uint32_t acting =
                              read_edges(row, Column<uint32_t>{before_, 1}, job_.stretch.settings.trailing, violated);
                          if (acting == 0) return;
                          moved |= acting;
                          const bool keeps_frame = !job_.is_watched || (turn.watched_copies() & copy) != 0;
                          flip_faces(violated, FlipTarget<Rule, uint32_t, Column<uint32_t>, VertexTurns::Entry>{
                                                   row, {after_, 1}, {frame_.words, 1}, keeps_frame});
                      });
        });
        return flags_.of_all(moved);
    }

    __device__ uint32_t violated() { return union_of(after_, job_.edges, flags_); }
    __device__ static uint32_t shots_in(uint32_t bits) { return bits; }

private:
    __device__ uint32_t* kept() const { return job_.syndromes + size_t{block_} * job_.edges; }

    const ResidentVertices& job_;
    const uint32_t block_;
    BlockFlags flags_;
    uint32_t *const before_, *const after_;
    const BlockFrame<has_frame_on_chip> frame_;
};

template <bool has_frame_on_chip>
__global__ void __launch_bounds__(resident_threads, 1)
    sweep_vertices(const ResidentVertices job, uint32_t first_block) {
    const uint32_t block = first_block + blockIdx.x;
    SharedMemory shared;
    VertexBlock<has_frame_on_chip> sweeper(job, block, shared);
    sweep_out(sweeper, job.stretch, block % job.stretch.flags.columns);
    sweeper.close();
}

}  // namespace chromasweep::gpu
