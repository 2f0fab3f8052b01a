// From a model's detection events to its observables: what is derived once, and what each thread decodes with.
#pragma once

#include "host/concatenated/gaps.h"
#include "host/dem/dem_problem.h"
#include "host/dem/other_basis.h"
#include "kernels/plan/lazy.h"

namespace chromasweep {

struct DemPlan {
    /// The likely errors must have been taken out of `model`.
    DemPlan(const DetectorErrorModel& model, const ConcatenatedSettings& settings);

    ConcatenatedSettings settings;
    DetectorLabels labels;
    /// The problem itself has gone to the graphs.
    DemProblem parts;
    std::shared_ptr<const MatchingGraphs> graphs;
    /// Whether belief hears a basis that is not matched, and so gets a second opinion. With heralds it gets none.
    bool has_other_basis = false;
    Lazy<OtherBasis> other_basis;
    /// For gaps: the graphs with boundary rows, and for each observable the weight of an error that nothing detects.
    Lazy<std::shared_ptr<const MatchingGraphs>> bounded;
    std::vector<double> undetected_weights;
};

struct Prediction {
    /// Sorted.
    Indices observables;
    double weight = 0;
};

/// Serves one thread.
class DemWorker {
public:
    DemWorker(const DemPlan& plan, std::function<void()> poll);

    /// A thread takes so many shots at a time.
    static uint32_t capacity() { return 128; }

    /// Each shot lists its detection events in order. A shot that nothing explains has no prediction.
    /// `gaps` is empty, or takes one for each shot and observable.
    void decode(std::span<const Indices> events, std::span<std::optional<Prediction>> predictions,
                std::span<double> gaps = {});
    /// One shot, whatever the plan's settings are.
    std::optional<Prediction> decode_without_belief(const Indices& events);

private:
    void decode_with_belief(std::span<const Indices> events, std::span<const Evidence> evidence,
                            std::span<std::optional<Indices>> found);
    void find_gaps(std::span<const Indices> events, std::span<const Evidence> evidence,
                   std::span<const std::optional<Indices>> found, std::span<double> gaps);
    Evidence evidence_of(const Indices& events) const;
    Prediction prediction_of(const Indices& columns, std::span<const Reweighed> evidence_for) const;
    Indices observables_of(const Indices& columns) const;
    void reconsider(const Indices& syndrome, Indices& believed, const Indices& plain);

    const DemPlan& plan_;
    const std::function<void()> poll_;
    Concatenated matching_;
    std::optional<PairChooser> chooser_;
    std::unique_ptr<GapFinder> gap_finder_;
};

}  // namespace chromasweep
