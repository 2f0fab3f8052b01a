// The sweep on the chip for any lattice that is small enough. A block has one word of shots, and a step reads a copy.
#pragma once

#include <utility>

#include "kernels/cuda/resident_sweep.cuh"
#include "kernels/cuda/sweep_kernels.cuh"

namespace chromasweep::gpu {

struct ResidentVertices {
    /// What a block needs. With `bytes` of zero, the sweep cannot be resident.
    struct Room {
        size_t bytes = 0;
        bool has_frame = false;
        /// The most offsets of one direction, or zero if the tables do not fit too and stay in global memory.
        uint32_t offsets = 0;
    };

    static Room room(const Plan& plan, const DeviceLimits& limits) {
        const SweepTables& tables = plan.sweep;
        Room room;
        const auto fits = [&](size_t more) { return limits.add_if_it_fits(room.bytes, more); };
        if (!fits(BlockFlags::bytes + 2 * SharedMemory::bytes_of<uint32_t>(plan.restrictions.checks()))) return room;
        uint32_t offsets = 0;
        for (uint32_t direction = 0, end = tables.offsets.size(); direction < tables.directions; ++direction) {
            const uint32_t start = tables.stencils[size_t{tables.directions - 1 - direction} * tables.shapes].row;
            offsets = std::max(offsets, std::exchange(end, start) - start);
        }
        room.has_frame = fits(SharedMemory::bytes_of<uint32_t>(plan.restrictions.qubits()));
        if (fits(SharedMemory::bytes_of<SweepSite>(tables.sites.size()) + SharedMemory::bytes_of<int32_t>(offsets) +
                 SharedMemory::bytes_of<SweepStencil>(tables.shapes) +
                 SharedMemory::bytes_of<uint8_t>(tables.shapes))) {
            room.offsets = offsets;
        }
        return room;
    }

    SweepView sweep;
    Stretch stretch;
    uint32_t vertices, edges;
    /// Of all directions, and Room::offsets.
    uint32_t all_offsets, staged_offsets;
    /// Each block's words lie together.
    uint32_t* syndromes;
    /// They get just what is flipped on the chip.
    BlockFrames frames;
    /// WatchTables::vertices, or null for whole frames.
    const uint8_t* watched;
};

/// One direction's tables, in shared memory if there is room.
class StagedTables {
public:
    __device__ StagedTables(const ResidentVertices& job, SharedMemory& shared) : job_(job) {
        if (job.staged_offsets == 0) return;
        sites_ = shared.take<SweepSite>(job.vertices);
        offsets_ = shared.take<int32_t>(job.staged_offsets);
        stencils_ = shared.take<SweepStencil>(job.sweep.shapes);
        circuits_ = shared.take<uint8_t>(job.sweep.shapes);
        copy_together(sites_, job.sweep.sites, job.vertices);
    }

    /// A barrier must follow.
    __device__ SweepView toward(uint32_t direction) const {
        const SweepView view = job_.sweep.toward(direction);
        if (job_.staged_offsets == 0) return view;
        const uint32_t first = view.stencils[0].row;
        copy_together(offsets_, view.offsets + first, min(job_.staged_offsets, job_.all_offsets - first));
        copy_together(stencils_, view.stencils, view.shapes);
        by_all_threads(view.shapes, [&](uint32_t shape) { circuits_[shape] = view.circuits[shape]; });
        return {sites_, stencils_, circuits_, offsets_ - first, view.flips, view.bounds, view.shapes};
    }

private:
    const ResidentVertices& job_;
    SweepSite* sites_ = nullptr;
    int32_t* offsets_ = nullptr;
    SweepStencil* stencils_ = nullptr;
    uint8_t* circuits_ = nullptr;
};

class VertexBlock {
public:
    __device__ VertexBlock(const ResidentVertices& job, uint32_t block, SharedMemory& shared)
        : job_(job),
          block_(block),
          flags_(shared),
          before_(shared.take<uint32_t>(job.edges)),
          after_(shared.take<uint32_t>(job.edges)),
          tables_(job, shared),
          frame_(job.frames.open(block, job.stretch.first == 0, shared)) {
        copy_together(after_, kept(), job.edges);
        __syncthreads();
    }

    __device__ void close() const {
        job_.frames.close(block_, frame_);
        if (job_.stretch.is_unfinished) copy_together(kept(), after_, job_.edges);
    }

    __device__ __forceinline__ uint32_t step(uint32_t direction) {
        copy_together(before_, after_, job_.edges);
        if (direction != direction_) view_ = tables_.toward(direction_ = direction);
        __syncthreads();
        const uint32_t copy = 1U << block_ / job_.stretch.flags.columns;
        uint32_t moved = 0;
        by_all_threads(job_.vertices, [&](uint32_t vertex) {
            const SweepSite site = view_.sites[vertex];
            with_rule(view_, site.shape, [&]<class Rule>(const Rule& rule) {
                const StencilRow<Rule> row{rule, view_.offsets + view_.stencils[site.shape].row};
                uint32_t lit[Rule::most_edges];
                const uint32_t acting =
                    read_edges(row, Column<uint32_t>{before_ + site.edge_base, 1}, job_.stretch.settings.trailing, lit);
                if (acting == 0) return;
                moved |= acting;
                const bool keeps_frame =
                    !job_.watched || (job_.watched[direction * job_.vertices + vertex] & copy) != 0;
                flip_faces(lit, FlipTarget<Rule, uint32_t>{
                                    row, {after_ + site.edge_base, 1}, {frame_ + site.face_base, 1}, keeps_frame});
            });
        });
        return flags_.of_all(moved);
    }

    __device__ uint32_t lit() { return union_of(after_, job_.edges, flags_); }
    __device__ static uint32_t shots_in(uint32_t bits) { return bits; }

private:
    __device__ uint32_t* kept() const { return job_.syndromes + size_t{block_} * job_.edges; }

    const ResidentVertices& job_;
    const uint32_t block_;
    BlockFlags flags_;
    uint32_t *const before_, *const after_;
    const StagedTables tables_;
    uint32_t* const frame_;
    uint32_t direction_ = UINT32_MAX;
    SweepView view_{};
};

static __global__ void __launch_bounds__(resident_threads, 1)
    sweep_vertices(const ResidentVertices job, uint32_t first_block) {
    const uint32_t block = first_block + blockIdx.x;
    SharedMemory shared;
    VertexBlock sweeper(job, block, shared);
    sweep_out(sweeper, job.stretch, block % job.stretch.flags.columns);
    sweeper.close();
}

}  // namespace chromasweep::gpu
