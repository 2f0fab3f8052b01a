// Failure rates as log-odds, and where curves of them cross.
#pragma once

#include <cmath>
#include <string_view>

#include "host/fits/scaling.h"

namespace chromasweep {

/// Half a count on each side keeps a rate of 0 or 1 finite.
inline double log_odds(const CurvePoint& point) {
    return std::log((point.errors + 0.5) / (point.shots - point.errors + 0.5));
}

inline double log_odds_error(const CurvePoint& point) {
    return std::sqrt(1 / (point.errors + 0.5) + 1 / (point.shots - point.errors + 0.5));
}

/// Two points together must have so many failures to be compared.
inline constexpr double telling_failures = 60;

/// At an even size an error can tie with its complement, so even and odd sizes that are close cross far from the
/// threshold. Where two sizes differ by one, this returns all sizes of the rarer parity. `sizes` is sorted.
std::vector<int> sizes_of_other_parity(std::span<const int> sizes);
inline constexpr std::string_view parity_advice =
    "even and odd sizes differ in their ties, and cross far from the threshold; take two or more sizes that are all "
    "even or all odd";

struct PairCrossing {
    std::optional<double> p;
    /// At the crossing, or else why there is none.
    double log_odds = 0;
    std::string reason;
    /// Whether the larger lattice is clearly better at low p, and clearly worse at high p.
    bool is_better = false;
    bool is_worse = false;
    /// Whether too few shots fail at the lowest p to tell which lattice is better.
    bool lacks_failures = false;
};

/// Where the larger lattice goes from better to worse, each by `sigmas` standard deviations.
/// Each curve is sorted by p.
PairCrossing find_crossing(std::span<const CurvePoint> smaller, std::span<const CurvePoint> larger, double sigmas = 2);

}  // namespace chromasweep
