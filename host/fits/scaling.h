// Finite-size scaling: near the threshold, failure rates of all sizes are one function of (p - p_th) L^(1/ν).
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace chromasweep {

struct CurvePoint {
    int size;
    double p;
    double shots;
    double errors;
};

struct Estimate {
    double value;
    /// One standard deviation.
    double error;
};

/// Where the curves of two neighboring sizes cross, if they do.
struct Crossing {
    int smaller;
    int larger;
    std::optional<double> p;
};

struct ScalingFit {
    std::vector<int> sizes;
    std::vector<Crossing> crossings;
    /// With no threshold, `reason` says why, and the rest is not set.
    std::optional<Estimate> threshold;
    std::string reason;
    Estimate nu{};
    double reduced_chi2 = 0;
    /// The model does not describe the points. The errors are then widened by sqrt(reduced_chi2).
    bool is_poor = false;
    /// The points that were fitted.
    std::vector<CurvePoint> window;
};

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
