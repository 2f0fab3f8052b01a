#include "kernels/belief/belief_plan.h"

#include <algorithm>

#include "kernels/belief/belief_constants.h"
#include "kernels/belief/check_layers.h"
#include "lattices/base/refuse.h"
#include "lattices/codes/check_relations.h"

namespace chromasweep {
namespace {

/// Returns the most checks on one qubit.
uint32_t check_belief_limits(const Csr& checks) {
    std::vector<uint32_t> degree(checks.columns);
    for (uint32_t check = 0; check < checks.rows(); ++check) {
        for (uint32_t qubit : checks[check]) {
            if (checks[check].size() <= max_check_weight && ++degree[qubit] <= max_checks_per_qubit) continue;
            refuse("check {} is past the limits of belief-sweep: {} qubits in a check, and {} checks on a qubit", check,
                   max_check_weight, max_checks_per_qubit);
        }
    }
    return degree.empty() ? 0 : std::ranges::max(degree);
}

uint32_t common_weight(const Csr& checks, std::span<const uint32_t> layer) {
    const auto weight = [&](uint32_t check) { return static_cast<uint32_t>(checks[check].size()); };
    const bool differ = std::ranges::adjacent_find(layer, std::not_equal_to{}, weight) != layer.end();
    return differ || layer.empty() ? 0 : weight(layer[0]);
}

}  // namespace

BeliefPlan::BeliefPlan(std::shared_ptr<const Plan> then, const BeliefSettings& settings)
    : Plan(*then), settings(settings), most_checks_on_a_qubit(check_belief_limits(code->checks)) {
    next = std::move(then);
    shape = with_beliefs(shape, settings.window, code->checks.entries.size());
    relations = check_relations(*code);
    relations_of = relations.transposed();
    layers = check_layers(*code);
    for (uint32_t check : layers.entries) layered_checks.add_row(code->checks[check]);
    for (uint32_t layer = 0; layer < layers.rows(); ++layer) {
        const uint32_t first = layers.offsets[layer];
        layer_extents.push_back({first, layers.offsets[layer + 1] - first, layered_checks.offsets[first],
                                 common_weight(code->checks, layers[layer])});
    }
}

}  // namespace chromasweep
