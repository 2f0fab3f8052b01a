// The plan of belief propagation (BP), a predecoder on the code's own checks.
#pragma once

#include "kernels/belief/belief_tuning.h"
#include "kernels/plan/plan.h"

namespace chromasweep {

/// Where a layer lies in the layered checks.
struct LayerExtent {
    uint32_t first_check;
    uint32_t checks;
    uint32_t first_entry;
    /// Of its checks, or 0 if they differ.
    uint32_t weight;
};

struct BeliefSettings {
    /// For the last, perfect measurement, and for each noisy one.
    uint32_t iterations = 0;
    uint32_t iterations_per_cycle = 0;
    /// The cycles that BP keeps and iterates on.
    uint32_t window = 1;
    /// For the noisy cycles.
    BeliefTuning tuning = noisy_tuning(window);
};

inline constexpr uint32_t max_window = 16;

/// Adds what lasts from cycle to cycle, and the checks that the beliefs leave violated. `entries` are those of the
/// check matrix. BP always gains from a wider word, so only memory limits that.
inline BatchShape with_beliefs(BatchShape shape, uint32_t window, uint64_t entries) {
    shape.state_bits += 16 * (window == 1 ? shape.qubits : window * (3 * shape.qubits + shape.checks + entries));
    shape.state_bits += shape.checks;
    shape.most_batch_bytes = uint64_t{2048} << 20;
    return shape;
}

struct BeliefPlan : Plan {
    BeliefPlan(std::shared_ptr<const Plan> then, const BeliefSettings& settings);

    ReferenceMaker reference(const EngineOptions& options) const override;

    BeliefSettings settings;
    uint32_t most_checks_on_a_qubit;
    Csr layers;
    /// The code's checks in the order of `layers`, so that a layer's messages lie together.
    Csr layered_checks;
    std::vector<LayerExtent> layer_extents;
    /// The relations among the checks, and those that each check is in.
    Csr relations;
    Csr relations_of;
};

}  // namespace chromasweep
