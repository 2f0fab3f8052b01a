// The descent for one shot.
#pragma once

#include "kernels/plan/engine.h"
#include "kernels/restriction/restriction_plan.h"

namespace chromasweep {

/// The lightest of `correction` and of what the descent reaches from it and from its logical partners.
Bits descended(const Bits& correction, const RestrictionPlan& plan, const EngineOptions& options);

}  // namespace chromasweep
