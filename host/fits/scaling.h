// Finite-size scaling: near the threshold, failure rates of all sizes are one function of (p - p_th) L^(1/ν).
#pragma once

#include <span>

#include "chromasweep/results.h"

namespace chromasweep {

/// Fits a polynomial to the log-odds of failure, in a window that it chooses around the crossing. The errors come from
/// a seeded bootstrap, so the same points always give the same fit.
ScalingFit fit_threshold(std::vector<CurvePoint> points);

struct CyclesThreshold {
    double cycles;
    Estimate threshold;
};

/// The limit of p_th(N) = p_sus + a N^-γ. There is none from under three counts N, or if the thresholds do not level
/// off.
std::optional<Estimate> sustainable_threshold(std::span<const CyclesThreshold> thresholds);

}  // namespace chromasweep
