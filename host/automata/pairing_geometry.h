// What `pairing` takes from a lattice: the directions of its distance fields, and how far those must count.
#pragma once

#include <map>

#include "kernels/automaton/site_graph.h"

namespace chromasweep {

struct PairingGeometry {
    static constexpr size_t most_directions = 16;

    /// The checks must have coordinates, and each qubit two checks.
    explicit PairingGeometry(const SiteGraph& graph);

    /// Each restricted lattice has its own, by the colors of a check and its neighbors. Without colors that set is 0.
    std::map<ColorSet, std::vector<SiteOffset>> directions;
    /// Of the longest of those lists.
    uint32_t direction_count = 0;
    uint32_t most_neighbors = 0;
    /// About the greatest distance between two connected checks, in qubits.
    uint32_t diameter = 0;
};

}  // namespace chromasweep
