// Takes a batch through the iterations of one cycle of belief propagation: on the chip if one shot's beliefs fit there.
// Otherwise slices of shots stream through global memory, with a launch for each layer.
#pragma once

#include "kernels/cuda/cuda_device.cuh"
#include "kernels/cuda/resident_belief.cuh"

namespace chromasweep::gpu {

/// The layered checks, with their entries where UpdateCheck looks for them on a GPU.
struct InterleavedChecks {
    std::vector<LayerExtent> layers;
    std::vector<uint32_t> offsets;
    std::vector<uint32_t> entries;
    /// The work of an iteration, in updates of a site. A heavy check's grows as the square of its weight.
    uint64_t updates = 0;

    explicit InterleavedChecks(const Plan& plan) : layers(plan.layer_extents) {
        for (LayerExtent& layer : layers) {
            layer.first_entry = static_cast<uint32_t>(entries.size());
            with_update(CheckLayer<int16_t>{}, layer.weight, [&]<class Update>(const Update& /*update*/) {
                for (uint32_t site = 0; site < layer.checks; ++site) {
                    const auto qubits = plan.layered_checks[layer.first_check + site];
                    if (site % Update::spread == 0) entries.resize(entries.size() + qubits.size() * Update::spread);
                    offsets.push_back(
                        static_cast<uint32_t>(entries.size() - qubits.size() * Update::spread + site % Update::spread));
                    for (size_t i = 0; i < qubits.size(); ++i) entries[offsets.back() + i * Update::spread] = qubits[i];
                    updates += (qubits.size() * qubits.size() + 35) / 36;
                }
            });
        }
        offsets.push_back(static_cast<uint32_t>(entries.size()));
    }
};

template <class Update>
struct UpdateAndTell {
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
    using Cycle = BeliefCycle<uint32_t, int16_t>;

    BeliefLoop(CudaDevice& device, const Plan& plan, const EngineOptions& options, uint32_t most_shots)
        : device_(device), options_(options), qubits_(plan.code->qubits()), checks_(plan.layered_checks.rows()) {
        if (!plan.has_belief()) return;
        const InterleavedChecks tables(plan);
        layers_ = tables.layers;
        kept_layers_ = device.keep(tables.layers);
        view_ = {device.keep(tables.offsets), device.keep(tables.entries)};
        entries_ = static_cast<uint32_t>(tables.entries.size());
        updates_ = tables.updates;

        const DeviceLimits& limits = device.limits;
        const BeliefSettings& settings = options.settings.belief;
        const size_t each = size_t{entries_} + checks_;
        is_resident_ =
            limits.most_turns(updates_) >= std::max(settings.iterations, settings.iterations_per_cycle) &&
            limits.add_if_it_fits(shared_bytes_, BlockFlags::bytes + SharedMemory::bytes_of<int16_t>(qubits_));
        if (is_resident_ && limits.add_if_it_fits(shared_bytes_, SharedMemory::bytes_of<int16_t>(each))) {
            stages_entries_ = limits.add_if_it_fits(shared_bytes_, SharedMemory::bytes_of<uint32_t>(entries_));
            return;
        }
        slice_ = std::min(most_shots, is_resident_ ? 4 * limits.multiprocessors
                                                   : limits.slice_columns((each + qubits_) * sizeof(int16_t),
                                                                          checks_ / layers_.size(), 32));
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
        const auto layer_count = static_cast<uint32_t>(layers_.size());
        device_.launch_resident(iterate_resident,
                                {shots, std::min(resident_threads, checks_ / layer_count), shared_bytes_, updates_,
                                 cycle.iterations, slice_ > 0 ? slice_ : shots},
                                ResidentBelief{cycle, view_, kept_layers_, layer_count, qubits_, entries_, beliefs,
                                               overflow_.data(), stages_entries_});
    }

private:
    void stream(Cycle cycle, uint32_t first, Field<int16_t> beliefs) const {
        const Field<int16_t> messages{overflow_.data(), entries_, beliefs.columns};
        const Field<int16_t> gains{messages.data + messages.size(), checks_, beliefs.columns};
        cycle.aim(first, beliefs, gains);
        device_.launch(checks_, beliefs.columns, cycle.weigh);
        device_.launch(qubits_, beliefs.columns, cycle.age);
        device_.clear(messages);
        const auto iterate = [&](uint32_t* has_changed) {
            for (const LayerExtent& layer : layers_) {
                with_update(check_layer(layer, view_, gains, beliefs, messages, cycle.weigh.constants.echo),
                            layer.weight, [&]<class Update>(const Update& update) {
                                device_.launch(layer.checks, beliefs.columns,
                                               UpdateAndTell<Update>{update, has_changed});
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
    const uint32_t qubits_, checks_;
    uint32_t entries_ = 0;
    uint64_t updates_ = 0;
    std::vector<LayerExtent> layers_;
    const LayerExtent* kept_layers_ = nullptr;
    CsrView view_{};
    bool is_resident_ = false;
    bool stages_entries_ = false;
    size_t shared_bytes_ = 0;
    /// The shots that have their messages and gains in overflow_ at one time, or zero if those are on the chip.
    uint32_t slice_ = 0;
    DeviceBuffer<int16_t> overflow_;
};

}  // namespace chromasweep::gpu
