#include "host/fits/toric_estimate.h"

#include <algorithm>
#include <cmath>

#include "host/support/numbers.h"
#include "lattices/base/refuse.h"
#include "lattices/codes/restrictions.h"

namespace chromasweep {

double color_code_noise(const Colex& colex, ColorSet colors, double toric_noise) {
    const int k = std::popcount(colors) - 1;
    std::map<size_t, double> qubits_by_multiplicity;
    for (uint32_t simplex = 0; simplex < colex.count(k); ++simplex) {
        if (colex.colors(k, simplex) == colors) ++qubits_by_multiplicity[colex.stars(k)[simplex].size()];
    }
    double p = 0.25;
    for (int halving = 3; halving < 60; ++halving) {
        double excess = 0;
        for (const auto& [multiplicity, qubits] : qubits_by_multiplicity) {
            excess += qubits * (effective_noise(p, static_cast<double>(multiplicity)) - toric_noise);
        }
        p += std::ldexp(excess > 0 ? -1 : 1, -halving);
    }
    return p;
}

double estimate_threshold(const CssCode& code, const std::map<ColorSet, double>& toric_thresholds) {
    if (code.kind.family != Family::color) refuse("only a color code's threshold is estimated from toric codes");
    const int d = code.lattice.dimension;
    std::vector<ColorSet> given;
    given.reserve(toric_thresholds.size());
    for (const auto& [colors, threshold] : toric_thresholds) given.push_back(colors);
    for (int lift_color = 0; lift_color <= d; ++lift_color) {
        if (given != restriction_colors(d, code.kind.type, lift_color)) continue;
        double least = 0.5;
        for (const auto& [colors, threshold] : toric_thresholds) {
            least = std::min(
                least, color_code_noise(*code.lattice.colex, colors, checked_probability(threshold, "a threshold")));
        }
        return least;
    }
    refuse("the estimate needs a threshold for each of the {} sets of {} colors that hold one lift color",
           restriction_colors(d, code.kind.type, 0).size(), code.kind.type + 1);
}

}  // namespace chromasweep
