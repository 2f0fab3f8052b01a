#include "host/memory_experiments/dem_scorer.h"

#include "host/dem/likely_errors.h"

namespace chromasweep {
namespace {

void add_up(const FaultList& shot, const Csr& effects, Indices& sum) {
    sum.clear();
    for_each_distinct(shot, [&](Fault fault) { std::ranges::copy(effects[fault.site], std::back_inserter(sum)); });
    cancel_pairs(sum);
}

/// They flip a shot's events and its observables alike, so no outcome depends on them.
DetectorErrorModel without_likely_errors(DetectorErrorModel model) {
    take_likely_errors(model);
    return model;
}

}  // namespace

DemSetup::DemSetup(DetectorErrorModel given, const ConcatenatedSettings& settings)
    : model(without_likely_errors(std::move(given))), plan(model, settings) {
    for (double probability : model.probabilities) rates.add(1, probability);
}

void DemScorer::score(std::span<const FaultList> shots, std::span<uint8_t> outcomes) {
    const DetectorErrorModel& model = setup_->model;
    events_.resize(shots.size());
    predictions_.resize(shots.size());
    for (size_t i = 0; i < shots.size(); ++i) add_up(shots[i], model.detectors, events_[i]);
    worker_.decode(events_, predictions_);
    Indices flips;
    for (size_t i = 0; i < shots.size(); ++i) {
        add_up(shots[i], model.observables, flips);
        const std::optional<Prediction>& prediction = predictions_[i];
        outcomes[i] = prediction && prediction->observables == flips ? 0 : x_failure;
    }
}

std::string DemScorer::describe(const FaultList& shot) const {
    std::string words;
    for_each_distinct(shot, [&](Fault fault) { words += (words.empty() ? "F" : " F") + std::to_string(fault.site); });
    return words;
}

}  // namespace chromasweep
