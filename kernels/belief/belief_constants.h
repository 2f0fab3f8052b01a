// The fixed-point constants of belief propagation. All arithmetic is on 16-bit integers, so every backend agrees.
//
// A belief is a log-likelihood ratio, positive for "no error", in units of 2^-10. A bias is tanh(belief / 2), and it
// and all factors are in units of 2^-15.
#pragma once

#include <algorithm>

#include "kernels/belief/belief_plan.h"
#include "kernels/plan/engine.h"

namespace chromasweep {

inline constexpr uint32_t max_check_weight = 64;
inline constexpr uint32_t max_checks_per_qubit = 10;
/// Beliefs are clamped to this before they become biases.
inline constexpr int16_t belief_limit = 3900;

/// How the checks of one cycle turn beliefs into messages, in one iteration.
struct MessageShape {
    /// Twice the share of its own last message that a check takes back from a belief, beyond the message itself.
    int16_t echo = 0;
    /// Only in a window: twice the share that is added to each check's gain.
    int16_t boost = 0;
};

/// For the iterations on one cycle.
struct BeliefConstants {
    /// Half the gain of a check's messages, for checks on up to four qubits and on more.
    int16_t light_gain;
    int16_t heavy_gain;
    /// The boost is that of the first iteration. It goes linearly to that of the last.
    MessageShape shape;
    int16_t last_boost;
    int16_t backward_gain;

    constexpr MessageShape shape_in(uint32_t iteration, uint32_t iterations) const {
        const int64_t change = iterations > 1 ? int64_t{last_boost - shape.boost} * iteration / (iterations - 1) : 0;
        return {shape.echo, static_cast<int16_t>(shape.boost + change)};
    }

    /// Without a window, a belief that is at least so strong is clamped for every check, whatever that check's own
    /// message is.
    int16_t sure_belief() const {
        const int message = std::max(light_gain, heavy_gain) / 8 + 1;
        return static_cast<int16_t>(belief_limit + message + (message * shape.echo >> 16) + 1);
    }
};

/// The newest cycle is perfect or noisy. The others of a window are old.
enum class CycleKind : uint8_t { perfect, noisy, old };

BeliefConstants belief_constants(const BeliefPlan& plan, CycleKind kind);

/// A cycle's prior is linear * t + cubic * t^3, where t is the bias that the last cycle ended with.
struct QubitPrior {
    int16_t linear;
    int16_t cubic;
};

/// What follows from the noise that the decoder assumes.
struct BeliefPriors {
    BeliefPriors(const BeliefPlan& plan, const EngineOptions& options);

    /// For each qubit: if there is one cycle, and if there are more.
    std::vector<QubitPrior> in_only_cycle;
    std::vector<QubitPrior> in_many_cycles;
    /// For each check, the belief that a noisy measurement is right.
    std::vector<int16_t> measurements;
    /// For each relation, what it adds to that if even or takes away if odd.
    std::vector<int16_t> votes;
};

}  // namespace chromasweep
