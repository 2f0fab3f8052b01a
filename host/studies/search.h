// Finds a threshold with no hint. It decides from counts alone, so it takes the same points wherever they are sampled.
#pragma once

#include <functional>

#include "host/fits/scaling.h"

namespace chromasweep {

struct SearchGoal {
    /// Sorted, and two or more.
    std::vector<int> sizes;
    /// The threshold's standard error, as a share of the threshold.
    double precision;
    /// For one point.
    double most_shots;
    uint32_t logicals;
};

/// Takes points with the shots that they should have in all, and returns them with their counts.
using MeasurePoints = std::function<std::vector<CurvePoint>(std::vector<CurvePoint>)>;

/// Ends when fit_threshold() on all its points meets the goal, and returns nothing. Otherwise returns why it gave up.
std::string search_threshold(const SearchGoal& goal, const MeasurePoints& measure);

}  // namespace chromasweep
