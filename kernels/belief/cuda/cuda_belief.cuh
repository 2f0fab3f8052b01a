// Takes a batch through the iterations of one cycle of belief propagation: on the chip if one shot's beliefs fit there.
// Otherwise slices of shots stream through global memory, with a launch for each layer.
#pragma once

#include "kernels/belief/belief_decoder.h"
#include "kernels/belief/cuda/interleaved_checks.cuh"
#include "kernels/belief/cuda/resident_belief.cuh"
#include "kernels/cuda/cuda_device.cuh"

namespace chromasweep::gpu {

template <class Update>
struct UpdateAndFlag {
    Update update;
    /// Unless null, this is raised if a message changes.
    uint32_t* has_changed;

    __device__ void operator()(uint32_t site, uint32_t column) const {
        int changes = 0;
        update.update(site, column, [&](uint32_t /*qubit*/, int was, int is) { changes |= was ^ is; });
        if (has_changed && changes != 0) raise_flags(*has_changed, 1U);
    }
};

class BeliefLoop {
public:
    using Belief = int16_t;
    using Cycle = BeliefCycle<uint32_t, int16_t>;

    BeliefLoop(const Context& context, const BeliefPlan& plan)
        : device_(context.device),
          options_(context.options),
          tables_(device_.shared(plan, [&](auto& keep) { return InterleavedChecks::upload(plan, keep); })),
          qubits_(plan.code->qubits()),
          checks_(plan.layered_checks.rows()) {
        const DeviceLimits& limits = device_.limits;
        const BeliefSettings& settings = plan.settings;
        const size_t each = size_t{tables_.entries} + checks_;
        is_resident_ =
            limits.most_turns(tables_.updates) >= std::max(settings.iterations, settings.iterations_per_cycle) &&
            limits.add_if_it_fits(shared_bytes_, BlockFlags::bytes + SharedMemory::bytes_of<int16_t>(qubits_));
        if (is_resident_ && limits.add_if_it_fits(shared_bytes_, SharedMemory::bytes_of<int16_t>(each))) {
            caches_entries_ = limits.add_if_it_fits(shared_bytes_, SharedMemory::bytes_of<uint32_t>(tables_.entries));
            return;
        }
        slice_ =
            std::min(32 * context.most_words, is_resident_ ? 4 * limits.multiprocessors
                                                           : limits.slice_columns((each + qubits_) * sizeof(int16_t),
                                                                                  checks_ / tables_.layers.size(), 32));
        overflow_ = DeviceBuffer<int16_t>(each * slice_);
    }

    void run(const Cycle& cycle, int16_t* beliefs, uint32_t shots) const {
        if (!is_resident_) {
            for (uint32_t first = 0; first < shots; first += slice_) {
                stream(cycle, first, {beliefs + size_t{first} * qubits_, qubits_, std::min(slice_, shots - first)});
            }
            return;
        }
        options_.check_stop();
        const auto layer_count = static_cast<uint32_t>(tables_.layers.size());
        device_.launch_resident(iterate_resident,
                                {shots, std::min(resident_threads, checks_ / layer_count), shared_bytes_,
                                 tables_.updates, cycle.iterations, slice_ > 0 ? slice_ : shots},
                                ResidentBelief{cycle, tables_.view, tables_.kept_layers, layer_count, qubits_,
                                               tables_.entries, beliefs, overflow_.data(), caches_entries_});
    }

private:
    void stream(Cycle cycle, uint32_t first, Field<int16_t> beliefs) const {
        const Field<int16_t> messages{overflow_.data(), tables_.entries, beliefs.columns};
        const Field<int16_t> gains{messages.data + messages.size(), checks_, beliefs.columns};
        cycle.aim(first, beliefs, gains);
        device_.launch(checks_, beliefs.columns, cycle.weigh);
        device_.launch(qubits_, beliefs.columns, cycle.age);
        device_.clear(messages);
        const auto iterate = [&](uint32_t* has_changed) {
            for (const LayerExtent& layer : tables_.layers) {
                with_update(check_layer(layer, tables_.view, gains, beliefs, messages, cycle.weigh.constants.echo),
                            layer.weight, [&]<class Update>(const Update& update) {
                                device_.launch(layer.checks, beliefs.columns,
                                               UpdateAndFlag<Update>{update, has_changed});
                            });
            }
        };
        for (uint32_t done = 1; done <= cycle.iterations; ++done) {
            options_.check_stop();
            // To ask whether the beliefs are at rest, the host must wait.
            if (done < 8 || done % 4 != 0 || done == cycle.iterations) {
                iterate(nullptr);
            } else if (!device_.is_raised_by(iterate)) {
                break;
            }
        }
        if (cycle.flip.correction.data) device_.launch(qubits_, beliefs.columns, cycle.flip);
    }

    CudaDevice& device_;
    const EngineOptions& options_;
    const InterleavedChecks& tables_;
    const uint32_t qubits_, checks_;
    bool is_resident_ = false;
    bool caches_entries_ = false;
    size_t shared_bytes_ = 0;
    /// The shots that have their messages and gains in overflow_ at one time, or zero if those are on the chip.
    uint32_t slice_ = 0;
    DeviceBuffer<int16_t> overflow_;
};

inline std::unique_ptr<Predecoder<uint32_t>> make_stage(const Context& context, const BeliefPlan& plan) {
    return std::make_unique<BeliefPredecoder<CudaDevice, BeliefLoop>>(context, plan);
}

inline StageNeeds needs_of(const BeliefPlan& /*plan*/, const EngineOptions& /*options*/,
                           const DeviceLimits& /*limits*/) {
    return {};
}

}  // namespace chromasweep::gpu
