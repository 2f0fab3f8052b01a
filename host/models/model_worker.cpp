#include "host/models/model_worker.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "kernels/cpu/cpu_backend.h"

namespace chromasweep {
namespace {

const SoftBeliefKernels& widest_kernels() {
    return *cpu_targets().back().soft_belief;
}

}  // namespace

ModelPlan::ModelPlan(ErrorModel& model, const ConcatenatedSettings& settings, bool has_heralds) : settings(settings) {
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        if (model.probabilities[error] <= 0.5) continue;
        model.probabilities[error] = 1 - model.probabilities[error];
        std::ranges::copy(model.detectors[error], std::back_inserter(likely_detectors));
        std::ranges::copy(model.observables[error], std::back_inserter(likely_observables));
    }
    cancel_pairs(likely_detectors);
    cancel_pairs(likely_observables);
    labels = read_labels(model);
    parts = problem_of(model, labels.marks, settings.ensemble > 0, has_heralds);
    stages = std::make_shared<Stages>(std::move(parts.problem));
    const ColoredProblem& problem = stages->problem;
    has_other_basis =
        problem.causes_of.rows() > 0 && std::ranges::any_of(problem.causes.lights.entries, [&](uint32_t row) {
            return problem.colors[row] == ColoredProblem::uncolored;
        });
}

ModelWorker::ModelWorker(const ModelPlan& plan, std::function<void()> poll, bool uses_belief)
    : plan_(plan),
      poll_(std::move(poll)),
      matching_(plan.stages, uses_belief ? plan.settings : ConcatenatedSettings{plan.settings.relift}, widest_kernels(),
                poll_) {
    if (uses_belief && plan.has_other_basis && plan.parts.heralds.empty())
        plain_.emplace(plan.stages, ConcatenatedSettings{plan.settings.relift}, widest_kernels(), poll_);
}

void ModelWorker::decode(std::span<Indices> events, std::span<std::optional<Prediction>> predictions) {
    const auto& heralds = plan_.parts.heralds;
    std::vector<Evidence> evidence(heralds.empty() ? 0 : events.size());
    for (Indices& lit : events) toggle(lit, plan_.likely_detectors);
    for (size_t shot = 0; shot < evidence.size(); ++shot) {
        for (uint32_t detector : events[shot]) {
            const auto told = heralds.find(detector);
            if (told == heralds.end()) continue;
            std::ranges::copy(told->second.columns, std::back_inserter(evidence[shot].columns));
            std::ranges::copy(told->second.causes, std::back_inserter(evidence[shot].causes));
        }
        // Of several weights for one error, the last counts.
        for (auto* list : {&evidence[shot].columns, &evidence[shot].causes})
            std::ranges::sort(*list, std::greater{}, &Reweighed::weight);
    }
    std::vector<std::optional<Indices>> found(events.size()), plain(events.size());
    matching_.decode(events, evidence, found);
    if (plain_) plain_->decode(events, {}, plain);

    for (size_t shot = 0; shot < events.size(); ++shot) {
        predictions[shot].reset();
        std::optional<Indices>& columns = found[shot];
        if (!columns) continue;
        if (const std::optional<Indices>& other = plain[shot]; other && other != columns)
            reconsider(events[shot], *columns, *other);
        Prediction& prediction = predictions[shot].emplace(Prediction{observables_of(*columns)});
        toggle(prediction.observables, plan_.likely_observables);
        for (uint32_t column : *columns) {
            double weight = log_odds_against(plan_.stages->problem.columns.probabilities[column]);
            for (size_t i = 0; !evidence.empty() && i < evidence[shot].columns.size(); ++i) {
                const Reweighed& told = evidence[shot].columns[i];
                if (told.index == column) weight = std::ldexp(told.weight * std::numbers::ln2, -soft_belief_bits);
            }
            prediction.weight += weight;
        }
    }
}

Indices ModelWorker::observables_of(const Indices& columns) const {
    Indices flips;
    for (uint32_t column : columns) std::ranges::copy(plan_.parts.observables[column], std::back_inserter(flips));
    if (flips.size() > 1) cancel_pairs(flips);
    return flips;
}

/// The two differ by clusters that light nothing. Only those that flip an observable are worth a second look.
void ModelWorker::reconsider(const Indices& syndrome, Indices& believed, const Indices& plain) {
    Indices difference = believed;
    toggle(difference, plain);
    if (observables_of(difference).empty()) return;
    if (!chooser_) {
        const auto derive = [&] { return OtherBasis(plan_.stages->problem, plan_.labels.marks); };
        chooser_.emplace(plan_.other_basis.get(derive), widest_kernels(), poll_);
    }
    const Csr& lights = plan_.stages->problem.columns.lights;
    Clusters clusters(lights.columns);
    for (uint32_t column : difference) {
        clusters.add_member(0);
        for (uint32_t row : lights[column]) clusters.add_row(row);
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
