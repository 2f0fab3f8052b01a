// Failure rates as log-odds, and where curves of them cross.
#pragma once

#include <cmath>

#include "host/fits/scaling.h"

namespace chromasweep {

/// Half a count on each side keeps a rate of 0 or 1 finite.
inline double log_odds(const CurvePoint& point) {
    return std::log((point.errors + 0.5) / (point.shots - point.errors + 0.5));
}

inline double log_odds_error(const CurvePoint& point) {
    return std::sqrt(1 / (point.errors + 0.5) + 1 / (point.shots - point.errors + 0.5));
}

struct PairCrossing {
    std::optional<double> p;
    /// At the crossing, or else why there is none.
    double log_odds = 0;
    std::string reason;
    /// Whether the larger lattice is clearly better at low p, and clearly worse at high p.
    bool is_better = false;
    bool is_worse = false;
};

/// Where the larger lattice goes from better to worse, each by `sigmas` standard deviations.
/// Each curve is sorted by p.
PairCrossing find_crossing(std::span<const CurvePoint> smaller, std::span<const CurvePoint> larger, double sigmas = 2);

}  // namespace chromasweep
