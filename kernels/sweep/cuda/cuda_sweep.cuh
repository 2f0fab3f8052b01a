// The sweep on the GPU.
#pragma once

#include "kernels/sweep/cuda/row_stage.cuh"
#include "kernels/sweep/cuda/vertex_stage.cuh"

namespace chromasweep::gpu {

inline std::unique_ptr<ToricStage<uint32_t>> make_stage(const Context& context, const SweepPlan& plan) {
    if (CudaRowStage::suits(plan, context.options, context.device.limits))
        return std::make_unique<CudaRowStage>(context, plan);
    return std::make_unique<CudaVertexStage>(context, plan);
}

inline StageNeeds needs_of(const SweepPlan& plan, const EngineOptions& options, const DeviceLimits& limits) {
    const bool has_rows = CudaRowStage::suits(plan, options, limits);
    const bool has_blocks = !has_rows && ResidentVertices::footprint(plan, limits).bytes > 0;
    return {has_rows ? CudaRowStage::bytes_per_word(plan, options) : CudaVertexStage::bytes_per_word(plan.shape),
            limits.saturating_columns(plan.sweep.sites.size(), has_blocks) / plan.restrictions.copies};
}

}  // namespace chromasweep::gpu
