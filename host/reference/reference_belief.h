// Belief propagation for one shot, in plain integers. kernels/plan/belief_constants.h has the units.
#pragma once

#include "kernels/plan/belief_constants.h"

namespace chromasweep {

class ReferenceBelief {
public:
    ReferenceBelief(const Plan& plan, const BeliefSettings& settings)
        : plan_(plan), settings_(settings), priors_(plan, settings) {}

    void noisy_cycle(const Bits& measured) { iterate(measured, false); }
    /// The qubits that are believed wrong after the last, perfect syndrome.
    Bits finish(const Bits& syndrome);

private:
    void iterate(const Bits& measured, bool is_perfect);

    const Plan& plan_;
    const BeliefSettings& settings_;
    BeliefPriors priors_;
    std::vector<int> beliefs_;
    uint32_t cycle_ = 0;
};

}  // namespace chromasweep
