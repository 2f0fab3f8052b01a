// Belief propagation on the chip: a block takes two shots through a whole cycle in its shared memory, and stops when no
// message changes any more.
#pragma once

#include "kernels/batch/belief_cycle.h"
#include "kernels/cuda/cuda_device.cuh"
#include "kernels/cuda/on_chip.cuh"

namespace chromasweep::gpu {

struct ResidentBeliefJob {
    BeliefCycle<uint32_t, BeliefPair> cycle;
    /// Between cycles. Only this kernel uses them, so each block's lie together.
    BeliefPair* beliefs;
    const LayerExtent* layers;
    uint32_t layer_count;
    uint32_t qubits;
    uint32_t entries;
};

static __global__ void __launch_bounds__(resident_threads) iterate_resident(const ResidentBeliefJob job) {
    BeliefCycle<uint32_t, BeliefPair> cycle = job.cycle;
    SharedMemory shared;
    const BlockFlags has_changed(shared);
    const Field<BeliefPair> beliefs{shared.take<BeliefPair>(job.qubits), job.qubits, 1};
    const Field<BeliefPair> messages{shared.take<BeliefPair>(job.entries), job.entries, 1};
    const Field<BeliefPair> gains{shared.take<BeliefPair>(cycle.weigh.measured.sites), cycle.weigh.measured.sites, 1};
    uint32_t* entries = shared.take<uint32_t>(job.entries);
    LayerExtent* layers = shared.take<LayerExtent>(job.layer_count);
    BeliefPair* kept = job.beliefs + size_t{blockIdx.x} * job.qubits;

    cycle.aim(blockIdx.x, beliefs, gains);
    copy_together(entries, cycle.weigh.layered_checks.entries, job.entries);
    copy_together(layers, job.layers, job.layer_count);
    if (!cycle.age.is_first_cycle) copy_together(beliefs.data, kept, job.qubits);
    by_all_threads(job.qubits, [&](uint32_t qubit) { cycle.age(qubit, 0); });
    by_all_threads(gains.sites, [&](uint32_t check) { cycle.weigh(check, 0); });
    by_all_threads(job.entries, [&](uint32_t entry) { messages.data[entry] = {}; });
    __syncthreads();

    const CsrView checks{cycle.weigh.layered_checks.offsets, entries};
    for (uint32_t iteration = 0; iteration < cycle.iterations; ++iteration) {
        BeliefPair changes{};
        for (uint32_t index = 0; index < job.layer_count; ++index) {
            const LayerExtent layer = layers[index];
            with_update(check_layer(layer, checks, gains, beliefs, messages, cycle.weigh.constants.echo), layer.weight,
                        [&](const auto& update) {
                            by_all_threads(layer.checks, [&](uint32_t site) {
                                update.update(site, 0, [&](uint32_t /*qubit*/, BeliefPair was, BeliefPair is) {
                                    changes = changes | (was ^ is);
                                });
                            });
                        });
            __syncthreads();
        }
        raise_flags(has_changed.in_turn(iteration), changes.bits != 0 ? 1U : 0U);
        has_changed.clear_next(iteration);
        __syncthreads();
        if (has_changed.in_turn(iteration) == 0) break;
    }
    if (!cycle.is_last) copy_together(kept, beliefs.data, job.qubits);
    if (cycle.flip.correction.data) by_all_threads(job.qubits, [&](uint32_t qubit) { cycle.flip(qubit, 0); });
}

/// If a cycle does not fit on the chip, slices of shots take their iterations together, a launch for each layer.
class BeliefLoop {
public:
    using Cycle = BeliefCycle<uint32_t, BeliefPair>;

    BeliefLoop(CudaDevice& device, const Plan& plan, const EngineOptions& options, uint32_t most_columns)
        : device_(device),
          plan_(plan),
          options_(options),
          checks_(plan.code->checks),
          layer_count_(static_cast<uint32_t>(plan.layer_extents.size())),
          bytes_(BlockFlags::bytes + SharedMemory::bytes_of<BeliefPair>(checks_.columns) +
                 SharedMemory::bytes_of<BeliefPair>(checks_.rows()) +
                 2 * SharedMemory::bytes_of<uint32_t>(checks_.entries.size()) +
                 SharedMemory::bytes_of<LayerExtent>(layer_count_)),
          fits_(bytes_ <= device.limits.shared_bytes &&
                std::max(options.settings.belief.iterations, options.settings.belief.iterations_per_cycle) <=
                    most_resident_turns),
          layers_(fits_ ? device.keep(plan.layer_extents) : nullptr),
          slice_columns_(fits_ ? 0
                               : std::min(most_columns, device.belief_columns((checks_.entries.size() + checks_.rows() +
                                                                               checks_.columns) *
                                                                              sizeof(BeliefPair)))),
          messages_(checks_.entries.size() * slice_columns_),
          gains_(size_t{checks_.rows()} * slice_columns_) {}

    void run(const Cycle& cycle, BeliefPair* beliefs, uint32_t columns) const {
        for (uint32_t first = 0; !fits_ && first < columns; first += slice_columns_) {
            run_slice(cycle, first,
                      {beliefs + size_t{first} * checks_.columns, checks_.columns,
                       std::min(slice_columns_, columns - first)});
        }
        if (!fits_) return;
        device_.launch_resident(
            iterate_resident, columns, (checks_.rows() + layer_count_ - 1) / layer_count_, bytes_,
            ResidentBeliefJob{cycle, beliefs, layers_, layer_count_, checks_.columns, checks_.offsets.back()});
    }

private:
    void run_slice(Cycle cycle, uint32_t first, Field<BeliefPair> beliefs) const {
        const Field<BeliefPair> messages{messages_.data(), checks_.offsets.back(), beliefs.columns};
        const Field<BeliefPair> gains{gains_.data(), checks_.rows(), beliefs.columns};
        cycle.aim(first, beliefs, gains);
        device_.launch(gains.sites, beliefs.columns, cycle.weigh);
        device_.launch(beliefs.sites, beliefs.columns, cycle.age);
        device_.clear(messages);
        for (uint32_t iteration = 0; iteration < cycle.iterations; ++iteration) {
            options_.check_stop();
            for (const LayerExtent& layer : plan_.layer_extents) {
                with_update(check_layer(layer, cycle.weigh.layered_checks, gains, beliefs, messages,
                                        cycle.weigh.constants.echo),
                            layer.weight,
                            [&](const auto& update) { device_.launch(layer.checks, beliefs.columns, update); });
            }
        }
        if (cycle.flip.correction.data) device_.launch(beliefs.sites, beliefs.columns, cycle.flip);
    }

    CudaDevice& device_;
    const Plan& plan_;
    const EngineOptions& options_;
    const Csr& checks_;
    const uint32_t layer_count_;
    const size_t bytes_;
    const bool fits_;
    const LayerExtent* layers_;
    const uint32_t slice_columns_;
    DeviceBuffer<BeliefPair> messages_, gains_;
};

}  // namespace chromasweep::gpu
