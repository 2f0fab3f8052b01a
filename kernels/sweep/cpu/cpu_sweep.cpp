// The sweep on the CPU.
#include "kernels/sweep/sweep_plan.h"
#include "kernels/sweep/tables/sweep_order.h"

#include "kernels/cpu/begin_target.h"

#include "kernels/sweep/cpu/row_stage.h"
#include "kernels/sweep/cpu/vertex_stage.h"

namespace chromasweep::CHROMASWEEP_TARGET {

std::unique_ptr<ToricStage<SimdWord>> make_stage(const Context& context, const SweepPlan& plan) {
    if (RowStage::suits(plan, context.options)) return make_on_target<RowStage>(context, plan);
    return make_on_target<VertexStage>(context, plan);
}

}  // namespace chromasweep::CHROMASWEEP_TARGET

#include "kernels/cpu/end_target.h"
