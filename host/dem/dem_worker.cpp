#include "host/dem/dem_worker.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "kernels/backends/cpu_backend.h"

namespace chromasweep {
namespace {

const SoftBeliefKernels& widest_kernels() {
    return *cpu_targets().back().soft_belief;
}

}  // namespace

DemPlan::DemPlan(const DetectorErrorModel& model, const ConcatenatedSettings& settings)
    : settings(settings),
      labels(read_labels(model)),
      parts(problem_of(model, labels.marks, settings.ensemble > 0, settings.has_heralds)),
      graphs(std::make_shared<MatchingGraphs>(std::move(parts.problem))) {
    const ColoredProblem& problem = graphs->problem;
    const auto is_unmatched = [&](uint32_t row) { return problem.colors[row] == ColoredProblem::uncolored; };
    has_other_basis = parts.heralds.empty() && std::ranges::any_of(problem.causes.syndromes.entries, is_unmatched);
}

DemWorker::DemWorker(const DemPlan& plan, std::function<void()> poll)
    : plan_(plan), poll_(std::move(poll)), matching_(plan.graphs, plan.settings, widest_kernels(), poll_) {}

void DemWorker::decode(std::span<const Indices> events, std::span<std::optional<Prediction>> predictions) {
    std::vector<Evidence> evidence(plan_.parts.heralds.empty() ? 0 : events.size());
    for (size_t shot = 0; shot < evidence.size(); ++shot) evidence[shot] = evidence_of(events[shot]);
    std::vector<std::optional<Indices>> found(events.size()), plain(events.size());
    matching_.decode(events, evidence, found);
    if (plan_.has_other_basis) matching_.decode_without_belief(events, {}, plain);

    for (size_t shot = 0; shot < events.size(); ++shot) {
        predictions[shot].reset();
        std::optional<Indices>& columns = found[shot];
        if (!columns) continue;
        if (const std::optional<Indices>& other = plain[shot]; other && other != columns)
            reconsider(events[shot], *columns, *other);
        predictions[shot] =
            prediction_of(*columns, evidence.empty() ? std::span<const Reweighed>() : evidence[shot].columns);
    }
}

std::optional<Prediction> DemWorker::decode_without_belief(const Indices& events) {
    const Evidence evidence = evidence_of(events);
    std::optional<Indices> columns;
    matching_.decode_without_belief({&events, 1}, {&evidence, evidence.columns.empty() ? 0U : 1U}, {&columns, 1});
    if (!columns) return std::nullopt;
    return prediction_of(*columns, evidence.columns);
}

Evidence DemWorker::evidence_of(const Indices& events) const {
    Evidence evidence;
    for (uint32_t detector : events) {
        const auto evidence_for = plan_.parts.heralds.find(detector);
        if (evidence_for == plan_.parts.heralds.end()) continue;
        std::ranges::copy(evidence_for->second.columns, std::back_inserter(evidence.columns));
        std::ranges::copy(evidence_for->second.causes, std::back_inserter(evidence.causes));
    }
    // Of several weights for one error, the last counts.
    for (auto* list : {&evidence.columns, &evidence.causes})
        std::ranges::sort(*list, std::greater{}, &Reweighed::weight);
    return evidence;
}

Prediction DemWorker::prediction_of(const Indices& columns, std::span<const Reweighed> evidence_for) const {
    Prediction prediction{observables_of(columns)};
    for (uint32_t column : columns) {
        double weight = log_odds_against(plan_.graphs->problem.columns.probabilities[column]);
        for (const Reweighed& one : evidence_for) {
            if (one.index == column) weight = std::ldexp(one.weight * std::numbers::ln2, -soft_belief_bits);
        }
        prediction.weight += weight;
    }
    return prediction;
}

Indices DemWorker::observables_of(const Indices& columns) const {
    Indices flips;
    for (uint32_t column : columns) std::ranges::copy(plan_.parts.observables[column], std::back_inserter(flips));
    if (flips.size() > 1) cancel_pairs(flips);
    return flips;
}

/// The two differ by clusters that have no syndrome. Only those that flip an observable are worth a second opinion.
void DemWorker::reconsider(const Indices& syndrome, Indices& believed, const Indices& plain) {
    Indices difference = believed;
    toggle(difference, plain);
    if (observables_of(difference).empty()) return;
    if (!chooser_) {
        const auto derive = [&] { return OtherBasis(plan_.graphs->problem, plan_.labels.marks); };
        chooser_.emplace(plan_.other_basis.get(derive), widest_kernels(), poll_);
    }
    const Csr& syndromes = plan_.graphs->problem.columns.syndromes;
    Clusters clusters(syndromes.columns);
    for (uint32_t column : difference) {
        clusters.add_member(0);
        for (uint32_t row : syndromes[column]) clusters.add_row(row);
    }
    std::map<uint32_t, Indices, std::greater<>> by_root;
    for (uint32_t i = 0; i < difference.size(); ++i) by_root[clusters.root(i)].push_back(difference[i]);
    for (auto& [root, other] : by_root) {
        if (observables_of(other).empty()) continue;
        toggle(other, believed);
        if (chooser_->prefers_second(syndrome, believed, other)) believed = std::move(other);
    }
}

}  // namespace chromasweep
