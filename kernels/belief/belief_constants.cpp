#include "kernels/belief/belief_constants.h"

#include <algorithm>
#include <cmath>

namespace chromasweep {
namespace {

/// A larger prior could outvote all of a qubit's checks.
constexpr double most_prior = 3.5;

int16_t fixed_point(double factor) {
    return static_cast<int16_t>(std::lround(factor * 32768));
}

/// The exact prior is 2 atanh((1 - 2p) t). The cubic matches its slope at t = 0 and its value at t = 1.
QubitPrior prior_of(double p, const BeliefTuning& tuning) {
    const double value = std::min(std::log((1 - p) / p) * tuning.prior_gain, most_prior);
    const double slope = std::min(value, 2 * (1 - 2 * p) * tuning.slope_gain);
    return {fixed_point(slope / 32), fixed_point((value - slope) / 32)};
}

/// `of_rate` for each site, computed anew only where the rate changes.
template <class Rate, class OfRate>
auto for_sites(uint32_t sites, Rate rate, OfRate of_rate) {
    std::vector<decltype(of_rate(0.0))> values(sites);
    for (uint32_t site = 0; site < sites; ++site) {
        values[site] =
            site > 0 && rate(site) == rate(site - 1) ? values[site - 1] : of_rate(std::max(rate(site), 1e-9));
    }
    return values;
}

}  // namespace

BeliefConstants belief_constants(const BeliefPlan& plan, CycleKind kind) {
    const BeliefTuning& tuning = kind == CycleKind::perfect ? perfect_tuning : plan.settings.tuning;
    const double fall = kind == CycleKind::old ? tuning.old_fall : tuning.fall;
    double share = kind == CycleKind::old ? tuning.old_gain : 1;
    if (plan.settings.window > 1 && kind != CycleKind::perfect) {
        // A belief must stay below 32, and a message below 4.
        const double room = std::min(3.9, (31.9 - 2 * most_prior) / (plan.most_checks_on_a_qubit + tuning.echo));
        const double largest = 2 * std::max(tuning.light_gain, tuning.heavy_gain) * share * (1 + std::abs(fall));
        share *= std::min(1.0, room / largest);
    }
    const auto boost = [&](double factor) { return fixed_point(2 * std::clamp(share * factor - 1, -0.5, 0.49)); };
    return {.light_gain = fixed_point(tuning.light_gain / 2),
            .heavy_gain = fixed_point(tuning.heavy_gain / 2),
            .shape = {.echo = fixed_point(2 * tuning.echo), .boost = boost(1 + fall)},
            .last_boost = boost(1 - fall),
            .backward_gain = fixed_point(std::min(tuning.backward_gain, 0.999))};
}

BeliefPriors::BeliefPriors(const BeliefPlan& plan, const EngineOptions& options) {
    const BeliefTuning& noisy = plan.settings.tuning;
    const auto qubit_rate = [&](uint32_t qubit) { return options.p[qubit]; };
    in_only_cycle = for_sites(plan.code->qubits(), qubit_rate, [](double p) { return prior_of(p, perfect_tuning); });
    in_many_cycles = for_sites(plan.code->qubits(), qubit_rate, [&](double p) { return prior_of(p, noisy); });
    measurements = for_sites(
        plan.code->checks.rows(), [&](uint32_t check) { return options.q[check]; },
        [](double q) { return fixed_point(std::min(std::log((1 - q) / q), 2 * most_prior) / 32); });

    const Csr& relations = plan.relations;
    const auto mean_rate = [&](uint32_t relation) {
        if (options.q.is_even()) return options.q[0];
        double mean = 0;
        for (uint32_t check : relations[relation])
            mean += options.q[check] / static_cast<double>(relations[relation].size());
        return mean;
    };
    const double others = static_cast<double>(relations.entries.size()) / relations.rows() - 1;
    votes = for_sites(relations.rows(), mean_rate, [&](double q) {
        return fixed_point(
            std::min(noisy.vote_gain * 2 * std::atanh(std::pow(std::max(1 - 2 * q, 0.0), others)), most_prior) / 32);
    });
}

}  // namespace chromasweep
