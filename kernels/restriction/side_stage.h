// The lift at the boundaries for a batch, on any Device. On a closed lattice it does nothing.
#pragma once

#include <utility>

#include "kernels/batch/field_buffer.h"
#include "kernels/restriction/side.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Device>
class SideStage {
public:
    using Word = typename Device::Word;

    SideStage(Device& device, const Plan& plan, const PlanView& view, uint32_t most_words)
        : device_(device),
          view_(view),
          sides_(plan.sides.sides()),
          memory_buffer_(plan.sides.starts.back(), most_words),
          spare_buffer_(plan.sides.starts.back(), most_words) {}

    void begin(Field<Word> frames, uint32_t words) {
        if (sides_ == 0) return;
        state_ = {view_.side_qubits, frames, memory_buffer_.cleared(device_, words)};
        spare_ = spare_buffer_.field(words);
    }

    /// After the sweep has changed the frames in a noisy cycle.
    void follow() {
        if (sides_ == 0) return;
        device_.launch(spare_.sites, spare_.columns, FollowSide<Word>{state_, spare_});
        std::swap(state_.memory, spare_);
    }

    void lift(Field<Word> correction) {
        device_.launch(sides_, correction.columns, LiftSide<Word>{state_, view_.side_starts, spare_, correction});
    }

private:
    Device& device_;
    const PlanView& view_;
    const uint32_t sides_;
    FieldBuffer<Device> memory_buffer_, spare_buffer_;

    // Of one batch.
    SideState<Word> state_{};
    Field<Word> spare_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
