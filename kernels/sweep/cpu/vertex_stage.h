// Sweeps the restricted syndromes of a batch on any lattice, one after another.
#pragma once

#include "kernels/cpu/cpu_device.h"
#include "kernels/restriction/toric_stage.h"
#include "kernels/sweep/cpu/sweep_out.h"
#include "kernels/sweep/cpu/vertex_sweeper.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class VertexStage final : public SiteWiseStage<CpuDevice> {
public:
    VertexStage(const Context& context, const SweepPlan& plan)
        : SiteWiseStage(context, plan),
          settings_(plan.settings),
          options_(context.options),
          sweeper_(context.device, plan) {}

    void begin(uint32_t shots, Field<SimdWord> frames, bool is_watched) override {
        SiteWiseStage::begin(shots, frames, is_watched);
        is_watched_ = is_watched;
        std::ranges::fill(steps_, 0);
    }

    void noisy_cycle(uint32_t cycle) override {
        for (uint32_t copy = 0; copy < copies_; ++copy) {
            // The code's own fields take about as much room as one more copy.
            aim_at(copy, copies_ + 1);
            sweep_in_cycle(sweeper_, settings_, options_, cycle);
        }
    }

    void finish(uint32_t /*cycle*/, Field<SimdWord> flags) override {
        SimdWord& timeouts = flags[0][flag_timeout];
        for (uint32_t copy = 0; copy < copies_; ++copy) {
            // A shot that has timed out has its outcome and its steps.
            const SimdWord others = ~timeouts;
            for (SimdWord& edge : std::span(restricted_[copy].data, any(timeouts) ? restricted_.sites : 0)) {
                edge &= others;
            }
            aim_at(copy, 1);
            timeouts |= sweep_out(sweeper_, settings_, options_, steps_);
        }
    }

    const uint32_t* steps() const override { return steps_; }

private:
    void aim_at(uint32_t copy, uint32_t columns_in_cache) {
        sweeper_.aim(restricted_[copy].data, frames_[copy].data, is_watched_ ? 1U << copy : 0, columns_in_cache);
    }

    const SweepSettings& settings_;
    const EngineOptions& options_;
    VertexSweeper sweeper_;

    // Of one batch.
    bool is_watched_ = false;
    uint32_t steps_[limbs<SimdWord> * 32] = {};
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
