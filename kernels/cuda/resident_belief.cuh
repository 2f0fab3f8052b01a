// Belief propagation on the chip: a block takes one shot through a whole cycle, and stops when no message changes any
// more. Its beliefs are in shared memory, and as far as there is room, so are its messages and then the checks.
#pragma once

#include "kernels/batch/belief_cycle.h"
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
    bool stages_entries;
};

static __global__ void __launch_bounds__(resident_threads)
    iterate_resident(const ResidentBelief job, uint32_t first_shot) {
    BeliefCycle<uint32_t, int16_t> cycle = job.cycle;
    const uint32_t shot = first_shot + blockIdx.x;
    const uint32_t checks = cycle.weigh.measured.sites;
    SharedMemory shared;
    BlockFlags flags(shared);
    const Field<int16_t> beliefs{shared.take<int16_t>(job.qubits), job.qubits, 1};
    int16_t* const room = job.overflow ? job.overflow + size_t{blockIdx.x} * (job.entries + checks)
                                       : shared.take<int16_t>(job.entries + checks);
    const Field<int16_t> messages{room, job.entries, 1};
    const Field<int16_t> gains{room + job.entries, checks, 1};
    int16_t* const kept = job.beliefs + size_t{shot} * job.qubits;

    CsrView view = job.checks;
    if (job.stages_entries) {
        uint32_t* entries = shared.take<uint32_t>(job.entries);
        copy_together(entries, view.entries, job.entries);
        view.entries = entries;
    }

    cycle.aim(shot, beliefs, gains);
    by_all_threads(job.qubits, [&](uint32_t qubit) {
        if (!cycle.age.is_first_cycle) beliefs.data[qubit] = kept[qubit];
        cycle.age(qubit, 0);
    });
    by_all_threads(checks, [&](uint32_t check) { cycle.weigh(check, 0); });
    by_all_threads(job.entries, [&](uint32_t entry) { messages.data[entry] = 0; });
    __syncthreads();

    for (uint32_t iteration = 0; iteration < cycle.iterations; ++iteration) {
        int changes = 0;
        const auto hear = [&](uint32_t /*qubit*/, int was, int is) { changes |= was ^ is; };
        for (uint32_t index = 0; index < job.layer_count; ++index) {
            const LayerExtent layer = job.layers[index];
            with_update(check_layer(layer, view, gains, beliefs, messages, cycle.weigh.constants.echo), layer.weight,
                        [&](const auto& update) {
                            by_all_threads(layer.checks, [&](uint32_t site) { update.update(site, 0, hear); });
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

}  // namespace chromasweep::gpu
