// From a model's detection events to its observables: what is derived once, and what each thread decodes with.
#pragma once

#include "host/dem/dem_problem.h"
#include "host/dem/other_basis.h"
#include "kernels/plan/lazy.h"

namespace chromasweep {

struct ModelPlan {
    /// The likely errors must have been taken out of `model`.
    ModelPlan(const ErrorModel& model, const ConcatenatedSettings& settings, bool has_heralds);

    ConcatenatedSettings settings;
    DetectorLabels labels;
    /// The problem itself has gone to the stages.
    ModelProblem parts;
    std::shared_ptr<const Stages> stages;
    /// Whether belief hears a basis that is not matched, and so gets a second look. With heralds it gets none.
    bool has_other_basis = false;
    Lazy<OtherBasis> other_basis;
};

struct Prediction {
    /// Sorted.
    Indices observables;
    double weight = 0;
};

/// Serves one thread.
class ModelWorker {
public:
    ModelWorker(const ModelPlan& plan, std::function<void()> poll);

    /// Each shot lists its lit detectors in order. A shot that nothing explains has no prediction.
    void decode(std::span<const Indices> events, std::span<std::optional<Prediction>> predictions);
    /// One shot, whatever the plan's settings are.
    std::optional<Prediction> decode_without_belief(const Indices& events);

private:
    Evidence evidence_of(const Indices& events) const;
    Prediction prediction_of(const Indices& columns, std::span<const Reweighed> told) const;
    Indices observables_of(const Indices& columns) const;
    void reconsider(const Indices& syndrome, Indices& believed, const Indices& plain);

    const ModelPlan& plan_;
    const std::function<void()> poll_;
    Concatenated matching_;
    std::optional<PairChooser> chooser_;
};

}  // namespace chromasweep
