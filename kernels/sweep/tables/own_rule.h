// A user's own sweep rule, and how it takes the place of the built-in tables.
#pragma once

#include <string>

#include "kernels/sweep/tables/sweep_tables.h"
#include "lattices/complexes/lattice.h"

namespace chromasweep {

struct SweepRule {
    bool trailing = true;
    /// Vertices whose table is not among these keep the built-in one.
    std::vector<RuleTable> tables;
    /// For messages: where it came from.
    std::string source;
};

/// Writes the rule's entries into a lattice's built-in tables. Returns the numbers of its tables that fit no vertex.
std::vector<size_t> impose_rule(const SweepRule& rule, const Lattice& lattice, SweepTables& tables);

/// The rule that `tables` follow.
SweepRule rule_of(const SweepTables& tables, bool trailing = true);

}  // namespace chromasweep
