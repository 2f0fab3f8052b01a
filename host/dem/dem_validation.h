// Whether matching suits a model, which is found out before the first shot.
#pragma once

#include "host/dem/dem_worker.h"

namespace chromasweep {

/// Refuses a model with an error that nothing explains. Returns a sentence for each sign that shots will decode badly.
std::vector<std::string> validate_dem(const DetectorErrorModel& model, const DemPlan& plan, DemWorker& worker);

}  // namespace chromasweep
