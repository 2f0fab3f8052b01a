#include "host/dem/dem_validation.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "host/dem/coloring.h"
#include "kernels/words/random.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// Hooks are no edges either, but matching finds their pieces and joins them. An error that it tears apart, as one
/// across a transversal CNOT, is taken for far heavier ones, and a larger code only makes those longer.
std::string torn_errors(const DemPlan& plan, DemWorker& worker) {
    const ErrorSet& columns = plan.graphs->problem.columns;
    Indices torn;
    double share = 0;
    double worst = 0;
    for (uint32_t column : plan.graphs->broken) {
        const auto rows = columns.syndromes[column];
        const std::optional<Prediction> prediction = worker.decode_without_belief({rows.begin(), rows.end()});
        if (!prediction) {
            refuse(
                "line {}: no color can explain the error on D{}{}, as one edge or as a sum of others; are the "
                "labels those of a color code?",
                plan.parts.lines[column], fmt::join(rows.first(std::min<size_t>(rows.size(), 20)), " D"),
                rows.size() > 20 ? " ..." : "");
        }
        const double ratio = prediction->weight / std::max(1.0, log_odds_against(columns.probabilities[column]));
        if (ratio < 1.5) continue;
        torn.push_back(column);
        share += columns.probabilities[column];
        worst = std::max(worst, ratio);
    }
    if (worst < 5 && share <= 0.01 * std::reduce(columns.probabilities.begin(), columns.probabilities.end())) return {};
    return fmt::format(
        "line {}: matching does not suit this DEM: this error is no edge, and is taken for far less likely ones, as "
        "are {} of {} in all. Larger codes may fail more often. Transversal gates do this, and so do wrong labels",
        plan.parts.lines[torn[0]], torn.size(), columns.syndromes.rows());
}

/// An error that is mistaken for a likelier one is the circuit's fault, and does not count. Most models have none
/// that do, so a small sample comes first.
std::string mistaken_errors(const DetectorErrorModel& model, DemWorker& worker) {
    constexpr uint32_t small_sample = 256, large_sample = 4096;
    Indices errors(model.detectors.rows());
    std::iota(errors.begin(), errors.end(), 0);
    scalar::RandomStream random{0};
    Indices lines;
    size_t tried = 0;
    for (; tried < std::min<size_t>(errors.size(), lines.empty() ? small_sample : large_sample); ++tried) {
        std::swap(errors[tried], errors[tried + random.next() % (errors.size() - tried)]);
        const uint32_t error = errors[tried];
        if (model.probabilities[error] == 0) continue;
        const auto events = model.detectors[error];
        const std::optional<Prediction> prediction = worker.decode_without_belief({events.begin(), events.end()});
        if (prediction && (std::ranges::equal(prediction->observables, model.observables[error]) ||
                           prediction->weight <= 1.01 * log_odds_against(model.probabilities[error]))) {
            continue;
        }
        lines.push_back(model.lines[error]);
    }
    if (lines.size() * 200 <= tried) return {};
    return fmt::format(
        "line {}: matching does not suit this DEM: this error is decoded wrongly even when it is alone, as are {} of "
        "{} that were tried. Are the labels right?",
        std::ranges::min(lines), lines.size(), tried);
}

/// Colors can be wrong, and cost a factor of two or three, though no single error is decoded wrongly.
std::string doubtful_colors(const DemPlan& plan) {
    constexpr double tolerance = 0.02;
    const ColoredProblem& problem = plan.graphs->problem;
    Charges given(problem.colors.size());
    std::ranges::transform(problem.colors, given.begin(), [](uint8_t color) { return color < 3 ? color + 1 : 0; });
    const Coloring coloring(problem.columns);
    const double share = coloring.charged_share(given);
    const double least = share > tolerance ? coloring.charged_share(coloring.best()) : share;
    if (share <= 1.5 * least + tolerance) return {};
    return fmt::format(
        R"(the detectors' colors look wrong: {:.0f}% of the errors on three or four detectors are unlike a color code's, )"
        R"(where other colors leave {:.0f}%. Try "labels": "inferred")",
        100 * share, 100 * least);
}

}  // namespace

std::vector<std::string> validate_dem(const DetectorErrorModel& model, const DemPlan& plan, DemWorker& worker) {
    std::vector<std::string> sentences = plan.labels.warnings;
    const auto add = [&](const std::string& sentence) {
        if (!sentence.empty() && plan.labels.are_inferred) refuse("{}", sentence);
        if (!sentence.empty()) sentences.push_back(sentence);
    };
    try {
        add(torn_errors(plan, worker));
        add(mistaken_errors(model, worker));
        // Transversal gates would look like wrong colors too, so this is asked only if nothing else is amiss.
        if (!plan.labels.are_inferred && sentences.size() == plan.labels.warnings.size()) add(doubtful_colors(plan));
    } catch (const std::invalid_argument& refusal) {
        if (!plan.labels.are_inferred) throw;
        refuse(
            "no labels with three colors were found that suit this DEM. Use a general decoder, such as BP+OSD from "
            "the ldpc package, or Tesseract. With the best that were inferred: {}",
            refusal.what());
    }
    return sentences;
}

}  // namespace chromasweep
