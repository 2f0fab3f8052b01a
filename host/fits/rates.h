// Failure rates as they are reported: with an interval, and for one cycle of a memory experiment.
#pragma once

#include "chromasweep/results.h"

namespace chromasweep {

struct RateInterval {
    double rate, low, high;
};

/// With Wilson's 95% interval.
RateInterval shot_rate(const CurvePoint& point);

/// The rate e for one cycle that gives this one over all. A cycle that fails adds a logical error drawn at random, so
/// shots fail at the rate s(1 − (1 − e/s)^cycles), where s is the rate at which they saturate.
RateInterval cycle_rate(const RateInterval& shot, double cycles, double saturation);

}  // namespace chromasweep
