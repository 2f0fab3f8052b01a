#include "kernels/plan/belief_constants.h"

#include <algorithm>
#include <cmath>

namespace chromasweep {
namespace {

/// Textbook sum-product has gains of 1 and no echo. It suits a graph without short cycles, but here two qubits share up
/// to three checks, and it freezes into wrong domains. These values, found by a search on bcc near threshold, keep
/// beliefs soft for longer. docs/local-decoders.md has what else was tried.
struct Tuning {
    double prior_gain;
    double light_gain;
    double heavy_gain;
    double echo;
};

constexpr Tuning perfect{1.22, 1.26, 1.15, 0.13};
constexpr Tuning noisy{0.77, 1.10, 1.03, 0.01};
/// A check's relations overlap, so each counts for half.
constexpr double vote_gain = 0.5;
/// A larger prior could outvote all of a qubit's checks.
constexpr double most_prior = 3.5;

int16_t fixed_point(double factor) {
    return static_cast<int16_t>(std::lround(factor * 32768));
}

}  // namespace

BeliefConstants belief_constants(const Plan& plan, const BeliefSettings& settings, uint32_t cycle, bool is_perfect) {
    const Tuning& checks = is_perfect ? perfect : noisy;
    const double q = std::max(settings.q, 1e-9);
    const double others = static_cast<double>(plan.relations.entries.size()) / plan.relations.rows() - 1;
    const double measurement = std::min(std::log((1 - q) / q), 2 * most_prior);
    const double vote = std::min(vote_gain * 2 * std::atanh(std::pow(1 - 2 * q, others)), most_prior);
    // The exact prior is 2 atanh((1 - 2p) t). The cubic matches its slope at t = 0 and its value at t = 1.
    const double p = std::max(settings.p, 1e-9);
    const double value = std::min(std::log((1 - p) / p) * (cycle == 0 ? checks : noisy).prior_gain, most_prior);
    const double slope = std::min(value, 2 * (1 - 2 * p));
    return {fixed_point(slope / 32),
            fixed_point((value - slope) / 32),
            fixed_point(checks.light_gain / 2),
            fixed_point(checks.heavy_gain / 2),
            fixed_point(2 * checks.echo),
            fixed_point(measurement / 32),
            fixed_point(vote / 32)};
}

}  // namespace chromasweep
