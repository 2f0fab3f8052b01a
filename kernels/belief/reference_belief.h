// Belief propagation for one shot, in plain integers. kernels/belief/belief_constants.h has the units.
#pragma once

#include "kernels/belief/belief_constants.h"

namespace chromasweep {

class ReferenceBelief {
public:
    ReferenceBelief(const Plan& plan, const BeliefSettings& settings)
        : plan_(plan), settings_(settings), priors_(std::make_shared<BeliefPriors>(plan, settings)) {}

    /// Takes one cycle. `erased` may be empty.
    void iterate(const Bits& measured, const Bits& erased, bool is_perfect);
    /// The qubits that are believed wrong.
    Bits believed() const;

private:
    const Plan& plan_;
    const BeliefSettings& settings_;
    /// Copies share them.
    std::shared_ptr<const BeliefPriors> priors_;
    std::vector<int> beliefs_;
    uint32_t cycle_ = 0;
};

}  // namespace chromasweep
