// The lift at the boundaries for a batch, on any Device. On a closed lattice it does nothing.
#pragma once

#include <utility>

#include "kernels/batch/device.h"
#include "kernels/batch/field_buffer.h"
#include "kernels/restriction/side.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Device>
class SideStage {
public:
    using Word = typename Device::Word;

    SideStage(const EngineContext<Device>& context, const RestrictionPlan& plan)
        : device_(context.device),
          qubits_(device_.shared(plan, [&](auto& keep) { return keep(plan.sides.qubits); })),
          starts_(device_.shared(plan, [&](auto& keep) { return keep(plan.sides.starts); })),
          sides_(plan.sides.sides()),
          memory_buffer_(plan.sides.starts.back(), context.most_words),
          spare_buffer_(plan.sides.starts.back(), context.most_words) {}

    void begin(Field<Word> frames, uint32_t words) {
        if (sides_ == 0) return;
        state_ = {qubits_, frames, memory_buffer_.cleared(device_, words)};
        spare_ = spare_buffer_.field(words);
    }

    /// After the sweep has changed the frames in a noisy cycle.
    void follow() {
        if (sides_ == 0) return;
        device_.launch(spare_.sites, spare_.columns, FollowSide<Word>{state_, spare_});
        std::swap(state_.memory, spare_);
    }

    void lift(Field<Word> correction) {
        launch_counting(device_, sides_, correction.columns, LiftSide<Word>{state_, starts_, spare_, correction});
    }

private:
    Device& device_;
    const SideQubit* const qubits_;
    const uint32_t* const starts_;
    const uint32_t sides_;
    FieldBuffer<Device> memory_buffer_, spare_buffer_;

    // Of one batch.
    SideState<Word> state_{};
    Field<Word> spare_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
