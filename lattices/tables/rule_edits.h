// A user's own sweep rule, and how it differs from the built-in one. Kernels take the built-in step and then add the
// difference, so that a rule keeps the compiled circuits.
#pragma once

#include <string>

#include "lattices/complexes/lattice.h"
#include "lattices/tables/sweep_tables.h"

namespace chromasweep {

struct SweepRule {
    bool trailing = true;
    /// Vertices whose table is not among these keep the built-in one.
    std::vector<RuleTable> tables;
    /// For messages: where it came from.
    std::string source;
};

/// What an entry flips beyond the built-in one: faces, and the future edges that bound them.
struct RuleEdit {
    uint64_t faces;
    uint32_t edges;
};

/// One for each of `built_in.flips`, or none if the rule changes nothing. Refuses a table that fits no vertex.
std::vector<RuleEdit> rule_edits(const SweepRule& rule, const SweepTables& built_in, const Lattice& lattice);

/// All tables of a lattice, with the edits.
std::vector<RuleTable> edited_tables(const SweepTables& built_in, std::span<const RuleEdit> edits);

}  // namespace chromasweep
