#include "host/dem/dem_worker.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "host/concatenated/boundary_rows.h"
#include "kernels/backends/cpu_backend.h"

namespace chromasweep {
namespace {

const SoftBeliefKernels& widest_kernels() {
    return *cpu_targets().back().soft_belief;
}

}  // namespace

DemPlan::DemPlan(const DetectorErrorModel& model, const ConcatenatedSettings& settings)
    : settings(settings),
      labels(find_labels(model, settings.labels)),
      parts(problem_of(model, labels.marks, settings.ensemble > 0, settings.has_heralds)),
      graphs(std::make_shared<MatchingGraphs>(std::move(parts.problem))),
      undetected_weights(model.observables.columns, HUGE_VAL) {
    const ColoredProblem& problem = graphs->problem;
    const auto is_unmatched = [&](uint32_t row) { return problem.colors[row] == ColoredProblem::uncolored; };
    has_other_basis = parts.heralds.empty() && std::ranges::any_of(problem.causes.syndromes.entries, is_unmatched);
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        const auto is_used = [&](uint32_t detector) { return labels.marks[detector] != DetectorLabels::unknown; };
        if (model.probabilities[error] == 0 || std::ranges::any_of(model.detectors[error], is_used)) continue;
        for (uint32_t observable : model.observables[error]) {
            double& weight = undetected_weights[observable];
            weight = std::min(weight, log_odds_against(model.probabilities[error]));
        }
    }
}

DemWorker::DemWorker(const DemPlan& plan, std::function<void()> poll)
    : plan_(plan), poll_(std::move(poll)), matching_(plan.graphs, plan.settings, widest_kernels(), poll_) {}

void DemWorker::decode(std::span<const Indices> events, std::span<std::optional<Prediction>> predictions,
                       std::span<double> gaps) {
    std::vector<Evidence> evidence(plan_.parts.heralds.empty() ? 0 : events.size());
    for (size_t shot = 0; shot < evidence.size(); ++shot) evidence[shot] = evidence_of(events[shot]);
    std::vector<std::optional<Indices>> found(events.size());
    plan_.settings.ensemble > 0 ? decode_with_belief(events, evidence, found)
                                : matching_.decode(events, evidence, found);
    for (size_t shot = 0; shot < events.size(); ++shot) {
        predictions[shot].reset();
        if (const std::optional<Indices>& columns = found[shot]) {
            predictions[shot] =
                prediction_of(*columns, evidence.empty() ? std::span<const Reweighed>() : evidence[shot].columns);
        }
    }
    if (!gaps.empty()) find_gaps(events, evidence, found, gaps);
}

/// In nearly all shots, the ensemble's first member predicts what plain matching does. Only the others get the rest.
void DemWorker::decode_with_belief(std::span<const Indices> events, std::span<const Evidence> evidence,
                                   std::span<std::optional<Indices>> found) {
    matching_.decode_by(1, events, evidence, found);
    if (plan_.settings.ensemble == 1 && !plan_.has_other_basis) return;
    std::vector<std::optional<Indices>> plain(events.size());
    matching_.decode_by(0, events, evidence, plain);
    std::vector<size_t> hard;
    std::vector<Indices> hard_events;
    std::vector<Evidence> hard_evidence;
    for (size_t shot = 0; shot < events.size(); ++shot) {
        const std::optional<Indices>&believed = found[shot], &other = plain[shot];
        if (believed && other && observables_of(*believed) == observables_of(*other)) continue;
        hard.push_back(shot);
        hard_events.push_back(events[shot]);
        if (!evidence.empty()) hard_evidence.push_back(evidence[shot]);
    }
    std::vector<std::optional<Indices>> better(hard.size());
    if (plan_.settings.ensemble > 1) matching_.decode(hard_events, hard_evidence, better);
    for (size_t i = 0; i < hard.size(); ++i) {
        std::optional<Indices>& believed = found[hard[i]];
        const std::optional<Indices>& other = plain[hard[i]];
        if (better[i]) believed = std::move(better[i]);
        if (believed && other && plan_.has_other_basis) reconsider(hard_events[i], *believed, *other);
    }
}

void DemWorker::find_gaps(std::span<const Indices> events, std::span<const Evidence> evidence,
                          std::span<const std::optional<Indices>> found, std::span<double> gaps) {
    const Csr& observables = plan_.parts.observables;
    if (!gap_finder_) {
        const auto derive = [&] {
            return std::make_shared<const MatchingGraphs>(with_boundary_rows(plan_.graphs->problem, observables));
        };
        gap_finder_ = std::make_unique<GapFinder>(plan_.bounded.get(derive), observables.columns, plan_.settings,
                                                  widest_kernels(), poll_);
    }
    gap_finder_->find(events, evidence, found, gaps);
    for (size_t i = 0; i < gaps.size(); ++i)
        gaps[i] = std::min(gaps[i], plan_.undetected_weights[i % observables.columns]);
}

std::optional<Prediction> DemWorker::decode_without_belief(const Indices& events) {
    const Evidence evidence = evidence_of(events);
    std::optional<Indices> columns;
    matching_.decode_by(0, {&events, 1}, {&evidence, evidence.columns.empty() ? 0U : 1U}, {&columns, 1});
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
