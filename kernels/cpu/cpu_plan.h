// What only the CPU derives from a plan. A backend's engines share it.
#pragma once

#include "kernels/plan/plan.h"
#include "lattices/tables/sweep_order.h"

namespace chromasweep {

struct CpuPlan {
    explicit CpuPlan(const Plan& plan)
        : plan(plan), orders(make_sweep_orders(*plan.restrictions.complex, plan.sweep)) {}

    const Plan& plan;
    /// For each direction of the sweep.
    const std::vector<SweepOrder> orders;
};

}  // namespace chromasweep
