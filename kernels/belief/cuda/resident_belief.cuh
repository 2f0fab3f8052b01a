// Belief propagation on the chip: a block takes one shot through a whole cycle, and stops when no message changes any
// more. Its beliefs are in shared memory, and as far as there is room, so are its messages and then the checks.
#pragma once

#include "kernels/belief/belief.h"
#include "kernels/cuda/launch_shape.h"
#include "kernels/cuda/on_chip.cuh"

namespace chromasweep::gpu {

struct ResidentBelief {
    BeliefCycle<uint32_t, int16_t> cycle;
    CsrView checks;
    const LayerExtent* layers;
    uint32_t layer_count;
    uint32_t qubits;
    uint32_t entries;
    /// Between cycles. Each shot's lie together.
    int16_t* beliefs;
    /// Unless null, each block's messages and gains are here.
    int16_t* overflow;
    /// Whether the checks' entries are copied to the chip too.
    bool caches_entries;
};

/// `room` is for the messages and the gains.
__device__ __forceinline__ void take_cycle(const ResidentBelief& job, uint32_t shot, BlockFlags flags,
                                           Field<int16_t> beliefs, int16_t* room, CsrView view) {
    BeliefCycle<uint32_t, int16_t> cycle = job.cycle;
    const Field<int16_t> messages{room, job.entries, 1};
    const Field<int16_t> gains{room + job.entries, cycle.weigh.measured.sites, 1};
    int16_t* const kept = job.beliefs + size_t{shot} * job.qubits;
    cycle.aim(shot, beliefs, gains);
    by_all_threads(job.qubits, [&](uint32_t qubit) {
        if (!cycle.age.is_first_cycle) beliefs.data[qubit] = kept[qubit];
        cycle.age(qubit, 0);
    });
    by_all_threads(gains.sites, [&](uint32_t check) { cycle.weigh(check, 0); });
    by_all_threads(job.entries, [&](uint32_t entry) { messages.data[entry] = 0; });
    __syncthreads();

    for (uint32_t iteration = 0; iteration < cycle.iterations; ++iteration) {
        int changes = 0;
        const auto on_change = [&](uint32_t /*qubit*/, int was, int is) { changes |= was ^ is; };
        for (uint32_t index = 0; index < job.layer_count; ++index) {
            const LayerExtent layer = job.layers[index];
            with_update(check_layer(layer, view, gains, beliefs, messages, cycle.weigh.constants.echo), layer.weight,
                        [&](const auto& update) {
                            by_all_threads(layer.checks, [&](uint32_t site) { update.update(site, 0, on_change); });
                        });
            __syncthreads();
        }
        if (flags.of_all(changes != 0 ? 1 : 0) == 0) break;
    }
    by_all_threads(job.qubits, [&](uint32_t qubit) {
        if (!cycle.is_last) kept[qubit] = beliefs.data[qubit];
        if (cycle.flip.correction.data) cycle.flip(qubit, 0);
    });
}

/// Each place for the arrays gets code of its own, which knows their kind of memory.
static __global__ void __launch_bounds__(resident_threads)
    iterate_resident(const ResidentBelief job, uint32_t first_shot) {
    const uint32_t shot = first_shot + blockIdx.x;
    const uint32_t each = job.entries + job.cycle.weigh.measured.sites;
    SharedMemory shared;
    const BlockFlags flags(shared);
    const Field<int16_t> beliefs{shared.take<int16_t>(job.qubits), job.qubits, 1};
    if (job.overflow)
        return take_cycle(job, shot, flags, beliefs, job.overflow + size_t{blockIdx.x} * each, job.checks);
    int16_t* const room = shared.take<int16_t>(each);
    if (!job.caches_entries) return take_cycle(job, shot, flags, beliefs, room, job.checks);
    uint32_t* const entries = shared.take<uint32_t>(job.entries);
    copy_together(entries, job.checks.entries, job.entries);
    take_cycle(job, shot, flags, beliefs, room, {job.checks.offsets, entries});
}

}  // namespace chromasweep::gpu
