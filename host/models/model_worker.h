// From a model's detection events to its observables: what is derived once, and what each thread decodes with.
#pragma once

#include "host/models/model_problem.h"
#include "host/models/other_basis.h"
#include "kernels/plan/lazy.h"

namespace chromasweep {

struct ModelPlan {
    /// An error that is likelier than not counts as having happened, and `model` is left with the chance that it has
    /// not.
    ModelPlan(ErrorModel& model, const ConcatenatedSettings& settings, bool has_heralds);

    ConcatenatedSettings settings;
    /// What those errors flip between them.
    Indices likely_detectors;
    Indices likely_observables;
    DetectorLabels labels;
    /// The problem itself has gone to the stages.
    ModelProblem parts;
    std::shared_ptr<const Stages> stages;
    /// Whether belief hears a basis that is not matched.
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
    /// Without `uses_belief`, it matches plainly whatever the plan's settings are.
    ModelWorker(const ModelPlan& plan, std::function<void()> poll, bool uses_belief = true);

    /// Each shot lists its lit detectors in order, and the lists are used up. A shot that nothing explains has no
    /// prediction.
    void decode(std::span<Indices> events, std::span<std::optional<Prediction>> predictions);

private:
    Indices observables_of(const Indices& columns) const;
    void reconsider(const Indices& syndrome, Indices& believed, const Indices& plain);

    const ModelPlan& plan_;
    const std::function<void()> poll_;
    Concatenated matching_;
    std::optional<Concatenated> plain_;
    std::optional<PairChooser> chooser_;
};

}  // namespace chromasweep
