// Of several pairs of an X and a Z correction for one shot, the likeliest as a Pauli error.
// It is pieced together by clusters of qubits, each of which violates no check of either sector.
#pragma once

#include "host/graphs/clusters.h"
#include "host/memory_experiments/sector.h"
#include "host/specs/pauli.h"

namespace chromasweep {

class LikeliestPair {
public:
    LikeliestPair(const Sectors& sectors, const Pauli& pauli, double p);

    /// These are one shot's records. `erased` may be empty.
    using Pair = std::array<std::span<uint8_t>, 2>;
    void improve(const Pair& best, const Pair& offered, std::span<const uint8_t> erased);

private:
    const Sectors& sectors_;
    /// By sector. They are made for the first pair.
    std::vector<Csr> checks_of_;
    /// Of no error, X, Z and Y.
    std::array<double, 4> weights_;
    /// The qubits at which two pairs differ. Their rows are the checks of one sector, and then those of the other.
    Indices difference_;
    Clusters clusters_;
};

}  // namespace chromasweep
