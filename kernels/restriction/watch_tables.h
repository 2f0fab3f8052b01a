// What an outcome needs of the lift and of the frames ρ_C. It reads the correction on the logicals' qubits alone, and
// those are a few strings, so most faces need not be kept.
#pragma once

#include "lattices/tables/lift_tables.h"
#include "lattices/tables/side_tables.h"

namespace chromasweep {

struct WatchTables {
    /// The part of the lift that writes the logicals' qubits.
    LiftTables lift;
    /// For each face, the copies in which that or a side reads it.
    std::vector<uint8_t> faces;
    /// For each direction and vertex, the copies in which it may flip such a face.
    std::vector<uint8_t> vertices;
};

/// Without `vertices`, which only the sweep has.
WatchTables make_watch_tables(const Csr& logicals, const LiftTables& lift, const SideTables& sides, uint32_t faces);

}  // namespace chromasweep
