// The lift at the boundaries for one shot. kernels/restriction/side.h says what the memory is for.
#pragma once

#include "kernels/restriction/restriction_plan.h"

namespace chromasweep {

class ReferenceSides {
public:
    explicit ReferenceSides(const SideTables& tables) : tables_(tables), memory_(tables.qubits.size()) {}

    void follow(const std::vector<Bits>& frames);
    void lift(const std::vector<Bits>& frames, Bits& correction) const;

private:
    /// The neighbors of a qubit, each with the difference that ρ gives it.
    std::vector<std::pair<uint32_t, uint8_t>> across(uint32_t place, const std::vector<Bits>& frames) const;

    const SideTables& tables_;
    Bits memory_;
};

}  // namespace chromasweep
