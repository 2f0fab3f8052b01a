// The sweep on the chip: a block keeps one restricted syndrome of 32 shots and its frame in shared memory, takes all
// steps in one launch, and ends when its own shots are clean.
#pragma once

#include <utility>

#include "kernels/cuda/launch_shape.h"
#include "kernels/cuda/on_chip.cuh"
#include "kernels/cuda/sweep_kernels.cuh"

namespace chromasweep::gpu {

struct ResidentSweep {
    /// What a block needs. With `bytes` of zero, the sweep cannot be resident.
    struct Room {
        size_t bytes = 0;
        /// The most offsets of one direction, or zero if the tables do not fit too and stay in global memory.
        uint32_t offsets = 0;
    };

    static Room room(const Plan& plan, const SweepSettings& settings, const DeviceLimits& limits) {
        const SweepTables& tables = plan.sweep;
        const size_t state = 2 * BlockFlags::bytes + 2 * SharedMemory::bytes_of<uint32_t>(plan.restrictions.checks()) +
                             SharedMemory::bytes_of<uint32_t>(plan.restrictions.qubits());
        if (state > limits.shared_bytes || settings.max_steps > most_resident_turns) return {};
        uint32_t offsets = 0;
        for (uint32_t direction = 0, end = tables.offsets.size(); direction < tables.directions; ++direction) {
            const uint32_t start = tables.stencils[size_t{tables.directions - 1 - direction} * tables.shapes].row;
            offsets = std::max(offsets, std::exchange(end, start) - start);
        }
        const size_t all =
            state + SharedMemory::bytes_of<SweepSite>(tables.sites.size()) + SharedMemory::bytes_of<int32_t>(offsets) +
            SharedMemory::bytes_of<SweepStencil>(tables.shapes) + SharedMemory::bytes_of<uint8_t>(tables.shapes);
        return all <= limits.shared_bytes ? Room{all, offsets} : Room{state, 0};
    }

    SweepView sweep;
    SweepSettings settings;
    uint32_t vertices, edges, faces;
    /// Of all directions, and Room::offsets.
    uint32_t all_offsets, staged_offsets;
    /// Each block's words lie together in these two. The frames get just what this launch flips.
    const uint32_t* syndromes;
    uint32_t* frames;
    uint32_t* steps;
    Field<uint32_t> flags;
};

/// One direction's tables, in shared memory if there is room.
class StagedTables {
public:
    __device__ StagedTables(const ResidentSweep& job, SharedMemory& shared) : job_(job) {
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
    const ResidentSweep& job_;
    SweepSite* sites_ = nullptr;
    int32_t* offsets_ = nullptr;
    SweepStencil* stencils_ = nullptr;
    uint8_t* circuits_ = nullptr;
};

static __global__ void __launch_bounds__(resident_threads, 1)
    sweep_resident(const ResidentSweep job, uint32_t first_block) {
    const uint32_t block = first_block + blockIdx.x;
    SharedMemory shared;
    const BlockFlags lit(shared);
    const BlockFlags moved(shared);
    const Field<uint32_t> before{shared.take<uint32_t>(job.edges), job.edges, 1};
    const Field<uint32_t> after{shared.take<uint32_t>(job.edges), job.edges, 1};
    const Field<uint32_t> frame{shared.take<uint32_t>(job.faces), job.faces, 1};
    const StagedTables tables(job, shared);
    copy_together(after.data, job.syndromes + size_t{block} * job.edges, job.edges);
    by_all_threads(job.faces, [&](uint32_t face) { frame.data[face] = 0; });
    __syncthreads();

    const SweepSettings& settings = job.settings;
    SweepSettings::Leg leg{0, 0};
    SweepView view{};
    uint32_t last_step = 0;  // In the first 32 threads, one for each shot.
    uint32_t turn = 0;
    for (uint32_t now = 0;; ++turn) {
        uint32_t seen = 0;
        by_all_threads(job.edges, [&](uint32_t edge) { seen |= before.data[edge] = after.data[edge]; });
        raise_flags(lit.in_turn(turn), seen);
        if (now == leg.end) view = tables.toward((leg = settings.leg_at(now)).direction);
        __syncthreads();
        if (lit.in_turn(turn) == 0 || now >= settings.max_steps) break;
        lit.clear_next(turn);
        moved.clear_next(turn);
        const SweepStep<false> step{view, settings.trailing, before, after, frame, &moved.in_turn(turn)};
        by_all_threads(job.vertices, [&](uint32_t vertex) { step(vertex, 0); });
        __syncthreads();
        if (moved.in_turn(turn) >> threadIdx.x % 32 & 1) last_step = now + 1;
        // If no vertex acts, none will until the direction changes.
        now = moved.in_turn(turn) != 0 ? now + 1 : settings.directions > 1 ? leg.end : settings.max_steps;
    }

    copy_together(job.frames + size_t{block} * job.faces, frame.data, job.faces);
    const uint32_t word = block % job.flags.columns;
    const uint32_t timeouts = lit.in_turn(turn);
    if (threadIdx.x == 0) raise_flags(job.flags[word][flag_timeout], timeouts);
    if (threadIdx.x < 32)
        atomicMax(&job.steps[word * 32 + threadIdx.x], timeouts >> threadIdx.x & 1 ? settings.max_steps : last_step);
}

}  // namespace chromasweep::gpu
