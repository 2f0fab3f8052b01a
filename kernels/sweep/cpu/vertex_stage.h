// Sweeps the restricted syndromes of a batch on any lattice, one after another. Part of target.h.
#pragma once

#include "kernels/cpu/cpu_device.h"
#include "kernels/restriction/toric_stage.h"
#include "kernels/sweep/cpu/sweep_out.h"
#include "kernels/sweep/cpu/vertex_sweeper.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class VertexStage final : public SiteWiseStage<CpuDevice> {
public:
    VertexStage(CpuDevice& device, const Plan& plan, const PlanView& view, const EngineOptions& options)
        : SiteWiseStage(device, plan, 1), options_(options), sweeper_(device.plan, view.sweep, options) {}

    void begin(uint32_t shots, Field<SimdWord> frames, bool is_watched) override {
        SiteWiseStage::begin(shots, frames, is_watched);
        is_watched_ = is_watched;
        std::ranges::fill(steps_, 0);
    }

    void noisy_cycle(uint32_t cycle) override {
        for (uint32_t copy = 0; copy < copies_; ++copy) {
            // The code's own fields take about as much room as one more copy.
            aim_at(copy, copies_ + 1);
            sweep_in_cycle(sweeper_, options_, cycle);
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
            timeouts |= sweep_out(sweeper_, options_, steps_);
        }
    }

    const uint32_t* steps() const override { return steps_; }

private:
    void aim_at(uint32_t copy, uint32_t columns_in_cache) {
        sweeper_.aim(restricted_[copy].data, frames_[copy].data, is_watched_ ? 1U << copy : 0, columns_in_cache);
    }

    const EngineOptions& options_;
    VertexSweeper sweeper_;

    // Of one batch.
    bool is_watched_ = false;
    uint32_t steps_[limbs<SimdWord> * 32] = {};
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
