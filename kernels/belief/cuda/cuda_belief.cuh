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
          layout_{plan.code->qubits(), plan.layered_checks.rows(), tables_.entries, plan.settings.window} {
        const DeviceLimits& limits = device_.limits;
        const BeliefSettings& settings = plan.settings;
        const uint64_t turns = uint64_t{layout_.window} * std::max(settings.iterations, settings.iterations_per_cycle);
        is_resident_ =
            tables_.short_view.entries && limits.most_turns(tables_.updates) >= turns &&
            limits.add_if_it_fits(shared_bytes_, BlockFlags::bytes + SharedMemory::bytes_of<int16_t>(layout_.qubits));
        if (is_resident_ && layout_.window > 1) return;
        const auto moves_to_chip = [&](OnChip array, uint32_t sites) {
            const bool fits =
                is_resident_ && limits.add_if_it_fits(shared_bytes_, SharedMemory::bytes_of<int16_t>(sites));
            if (fits) on_chip_ = array;
            return fits;
        };
        if (moves_to_chip(OnChip::messages, layout_.entries) && moves_to_chip(OnChip::entries, layout_.entries) &&
            moves_to_chip(OnChip::gains, layout_.checks)) {
            return;
        }
        if (layout_.window == 1)
            overflow_per_shot_ = layout_.checks + (on_chip_ >= OnChip::messages ? 0 : layout_.entries);
        const size_t shot_bytes = (layout_.per_shot() + overflow_per_shot_) * sizeof(int16_t);
        slice_ = std::min(32 * context.most_words,
                          is_resident_ ? 4 * limits.multiprocessors
                                       : limits.slice_columns(shot_bytes, layout_.checks / tables_.layers.size(), 32));
        overflow_ = DeviceBuffer<int16_t>(size_t{overflow_per_shot_} * slice_);
    }

    const WindowLayout& layout() const { return layout_; }

    void run(const Cycle& cycle, int16_t* kept, uint32_t shots) const {
        if (!is_resident_) {
            for (uint32_t first = 0; first < shots; first += slice_)
                stream(cycle, kept, first, std::min(slice_, shots - first));
            return;
        }
        options_.check_stop();
        const auto layer_count = static_cast<uint32_t>(tables_.layers.size());
        device_.launch_resident(
            layout_.window > 1 ? iterate_window_resident : iterate_resident,
            {shots, std::min(ResidentBelief::most_threads, layout_.checks / layer_count), shared_bytes_,
             tables_.updates, uint64_t{cycle.iterations} * layout_.window, slice_ > 0 ? slice_ : shots},
            ResidentBelief{cycle, tables_.short_view, tables_.kept_layers, layer_count, kept, on_chip_,
                           overflow_.data(), overflow_per_shot_});
    }

private:
    using OnChip = ResidentBelief::OnChip;

    void stream(Cycle cycle, int16_t* kept, uint32_t first, uint32_t shots) const {
        if (layout_.window > 1) {
            cycle.aim_at_window(first, shots, kept);
        } else {
            const Field<int16_t> messages{overflow_.data(), layout_.entries, shots};
            cycle.aim(first, {{kept + first * layout_.per_shot(), layout_.qubits, shots},
                              {messages.data + messages.size(), layout_.checks, shots},
                              messages});
        }
        const auto launch = [&](const auto& kernel) { device_.launch(layout_.qubits, shots, kernel); };
        device_.launch(layout_.checks, shots, cycle.weigh);
        launch(cycle.age);
        device_.clear(cycle.newest().messages);
        const auto iterate = [&](uint32_t* has_changed) {
            launch_layers<false>(cycle.newest(), cycle.weigh.constants.shape, has_changed);
        };
        for (uint32_t done = 1; done <= cycle.iterations; ++done) {
            options_.check_stop();
            if (layout_.window > 1) {
                cycle.iterate_window(done - 1, launch, [&](const CycleState<int16_t>& state, MessageShape shape) {
                    launch_layers<true>(state, shape, nullptr);
                });
            } else if (done < 8 || done % 4 != 0 || done == cycle.iterations) {
                iterate(nullptr);  // To ask whether the beliefs are at rest, the host must wait.
            } else if (!device_.is_raised_by(iterate)) {
                break;
            }
        }
        if (cycle.flip.correction.data) launch(cycle.flip);
    }

    template <bool has_window>
    void launch_layers(const CycleState<int16_t>& state, MessageShape shape, uint32_t* has_changed) const {
        for (const LayerExtent& layer : tables_.layers) {
            with_update<has_window>(
                check_layer(layer, tables_.view, state, shape), layer.weight, [&]<class Update>(const Update& update) {
                    device_.launch(layer.checks, state.beliefs.columns, UpdateAndFlag<Update>{update, has_changed});
                });
        }
    }

    CudaDevice& device_;
    const EngineOptions& options_;
    const InterleavedChecks& tables_;
    const WindowLayout layout_;
    bool is_resident_ = false;
    OnChip on_chip_ = OnChip::beliefs;
    size_t shared_bytes_ = 0;
    /// The shots that are worked on at one time, or zero for all. Without a window, overflow_ has those of their
    /// messages and gains that are not on the chip.
    uint32_t slice_ = 0, overflow_per_shot_ = 0;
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
