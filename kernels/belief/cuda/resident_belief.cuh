// Belief propagation on the chip: a block takes one shot through a whole cycle, and stops when no message changes any
// more. Its beliefs are in shared memory, and as far as there is room, so are its messages, the checks' entries and
// their gains. A window stays in global memory, and its cycles' beliefs come to the chip in turn.
#pragma once

#include "kernels/belief/belief_cycle.h"
#include "kernels/cuda/launch_shape.h"
#include "kernels/cuda/on_chip.cuh"

namespace chromasweep::gpu {

struct ResidentBelief {
    static constexpr uint32_t most_threads = 1024;
    /// The last array that is on the chip. They come in the order of their traffic in an iteration.
    enum class OnChip : uint8_t { beliefs, messages, entries, gains };

    BeliefCycle<uint32_t, int16_t> cycle;
    CsrViewOf<uint16_t> checks;
    const LayerExtent* layers;
    uint32_t layer_count;
    /// Between cycles. Each shot's lies together.
    int16_t* kept;
    OnChip on_chip;
    /// Each block's gains and then its messages, as far as they are not on the chip.
    int16_t* overflow;
    uint32_t overflow_per_block;
};

/// Returns this thread's changes to beliefs, ORed. It ends with a barrier.
template <bool has_window>
__device__ __forceinline__ int update_layers(const ResidentBelief& job, CsrViewOf<uint16_t> view,
                                             const CycleState<int16_t>& state, MessageShape shape) {
    int changes = 0;
    const auto on_change = [&](uint32_t /*qubit*/, int was, int is) { changes |= was ^ is; };
    for (uint32_t index = 0; index < job.layer_count; ++index) {
        const LayerExtent layer = job.layers[index];
        with_update<has_window>(check_layer(layer, view, state, shape), layer.weight, [&](const auto& update) {
            by_all_threads(layer.checks, [&](uint32_t site) { update.update(site, 0, on_change); });
        });
        __syncthreads();
    }
    return changes;
}

__device__ __forceinline__ void start_checks(const BeliefCycle<uint32_t, int16_t>& cycle) {
    by_all_threads(cycle.layout.checks, [&](uint32_t check) { cycle.weigh(check, 0); });
    by_all_threads(cycle.layout.entries, [&](uint32_t entry) { cycle.newest().messages.data[entry] = 0; });
    __syncthreads();
}

/// Each place for the arrays gets code of its own, which knows their kind of memory.
template <ResidentBelief::OnChip on_chip>
__device__ __forceinline__ void take_cycle(const ResidentBelief& job, uint32_t shot) {
    using OnChip = ResidentBelief::OnChip;
    const WindowLayout& layout = job.cycle.layout;
    SharedMemory shared;
    BlockFlags flags(shared);
    int16_t* const overflow = job.overflow + size_t{blockIdx.x} * job.overflow_per_block;
    const auto place = [&](OnChip array, uint32_t sites, int16_t* otherwise) {
        return Field<int16_t>{on_chip >= array ? shared.take<int16_t>(sites) : otherwise, sites, 1};
    };
    const Field<int16_t> beliefs = place(OnChip::beliefs, layout.qubits, nullptr);
    BeliefCycle<uint32_t, int16_t> cycle = job.cycle;
    cycle.aim(shot, {beliefs, place(OnChip::gains, layout.checks, overflow),
                     place(OnChip::messages, layout.entries, overflow + layout.checks)});
    CsrViewOf<uint16_t> view = job.checks;
    if constexpr (on_chip >= OnChip::entries) {
        uint16_t* const entries = shared.take<uint16_t>(layout.entries);
        by_all_threads(layout.entries, [&](uint32_t entry) { entries[entry] = job.checks.entries[entry]; });
        view.entries = entries;
    }
    int16_t* const kept = job.kept + size_t{shot} * layout.qubits;
    by_all_threads(layout.qubits, [&](uint32_t qubit) {
        if (!cycle.age.is_first_cycle) beliefs.data[qubit] = kept[qubit];
        cycle.age(qubit, 0);
    });
    start_checks(cycle);
    for (uint32_t iteration = 0; iteration < cycle.iterations; ++iteration) {
        const int changes = update_layers<false>(job, view, cycle.newest(), cycle.weigh.constants.shape);
        if (flags.of_all(changes != 0 ? 1 : 0) == 0) break;
    }
    by_all_threads(layout.qubits, [&](uint32_t qubit) {
        if (!cycle.is_last) kept[qubit] = beliefs.data[qubit];
        if (cycle.flip.correction.data) cycle.flip(qubit, 0);
    });
}

static __global__ void __launch_bounds__(ResidentBelief::most_threads)
    iterate_resident(const ResidentBelief job, uint32_t first_shot) {
    using OnChip = ResidentBelief::OnChip;
    const uint32_t shot = first_shot + blockIdx.x;
    switch (job.on_chip) {
        case OnChip::beliefs: return take_cycle<OnChip::beliefs>(job, shot);
        case OnChip::messages: return take_cycle<OnChip::messages>(job, shot);
        case OnChip::entries: return take_cycle<OnChip::entries>(job, shot);
        case OnChip::gains: return take_cycle<OnChip::gains>(job, shot);
    }
}

/// Outside the layers, a qubit is always the same thread's, so no barrier is needed there.
static __global__ void __launch_bounds__(ResidentBelief::most_threads)
    iterate_window_resident(const ResidentBelief job, uint32_t first_shot) {
    BeliefCycle<uint32_t, int16_t> cycle = job.cycle;
    cycle.aim_at_window(first_shot + blockIdx.x, 1, job.kept);
    const uint32_t qubits = cycle.layout.qubits;
    int16_t* const on_chip = SharedMemory().take<int16_t>(qubits);
    const auto launch = [&](const auto& kernel) { by_all_threads(qubits, [&](uint32_t qubit) { kernel(qubit, 0); }); };
    launch(cycle.age);
    start_checks(cycle);
    for (uint32_t iteration = 0; iteration < cycle.iterations; ++iteration) {
        cycle.iterate_window(iteration, launch, [&](const CycleState<int16_t>& state, MessageShape shape) {
            by_all_threads(qubits, [&](uint32_t qubit) { on_chip[qubit] = state.beliefs.data[qubit]; });
            __syncthreads();
            update_layers<true>(job, job.checks, {{on_chip, qubits, 1}, state.gains, state.messages}, shape);
            by_all_threads(qubits, [&](uint32_t qubit) { state.beliefs.data[qubit] = on_chip[qubit]; });
        });
    }
    if (cycle.flip.correction.data) launch(cycle.flip);
}

}  // namespace chromasweep::gpu
