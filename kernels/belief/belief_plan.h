// The plan of belief propagation (BP), a predecoder on the code's own checks.
#pragma once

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
};

/// Adds a belief for each qubit, and the checks that they leave violated. BP always gains from a wider word, so only
/// memory limits that.
inline BatchShape with_beliefs(BatchShape shape) {
    shape.state_bits += 16 * shape.qubits + shape.checks;
    shape.most_batch_bytes = uint64_t{2048} << 20;
    return shape;
}

struct BeliefPlan : Plan {
    BeliefPlan(std::shared_ptr<const Plan> then, const BeliefSettings& settings);

    ReferenceMaker reference(const EngineOptions& options) const override;

    BeliefSettings settings;
    Csr layers;
    /// The code's checks in the order of `layers`, so that a layer's messages lie together.
    Csr layered_checks;
    std::vector<LayerExtent> layer_extents;
    /// The relations among the checks, and those that each check is in.
    Csr relations;
    Csr relations_of;
};

}  // namespace chromasweep
