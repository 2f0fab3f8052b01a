// bcc folded along x, so that a word holds whole rows of a few shots, and a sweep's state fits in a cache.
//
// In doubled coordinates, a row is the L vertices with one (y, z), and a vertex's position in it is (x - y) / 2 mod L.
// A row has a slot for each of its vertices' 7 edges and 12 faces towards +++. A site is a slot of a row.
#pragma once

#include "kernels/restriction/watch_tables.h"
#include "kernels/sweep/tables/row_links.h"
#include "kernels/sweep/tables/sweep_tables.h"
#include "lattices/codes/restrictions.h"

namespace chromasweep {

inline constexpr uint32_t most_row_length = 64;
inline constexpr uint32_t edge_slots = bcc_edges.size();
inline constexpr uint32_t face_slots = bcc_faces.size();

/// One bit for each row of a level.
using Ring = __uint128_t;
inline constexpr uint32_t ring_bits = 128;

struct RowTables {
    /// L, or zero if the lattice has no rows.
    uint32_t length = 0;
    /// For each row, its near rows.
    std::vector<uint16_t> near;
    /// For each direction, L levels of rising (±y ± z) / 2. Each is a ring of 2L rows, in the order of ±y. A row's
    /// future lies at -1, 0 and 1 in its own ring, and at 0, 1 and 2 in the next.
    std::vector<uint16_t> levels;
    /// For each direction and row, where it is in those: level * ring_bits + place.
    std::vector<uint16_t> places;

    /// For each site of the edges and each position, the code's check; and likewise the toric qubit of each face.
    std::vector<uint32_t> checks;
    std::vector<uint32_t> faces;
    /// For each copy and site of the edges, whether the restriction has its even positions (bit 0) and its odd ones.
    std::vector<uint8_t> restricted_positions;

    /// The sites that hold a watched face.
    std::vector<uint32_t> watched_sites;
    /// For each row, the directions in which it may flip one; and the same as the rows of each direction and level.
    std::vector<uint8_t> watching;
    std::vector<Ring> watched_rows;

    uint32_t rows() const { return 2 * length * length; }
};

/// Empty unless the sweep's complex is bcc in a cube, with its natural directions, however it is numbered.
RowTables make_row_tables(const Restrictions& restrictions, const SweepTables& sweep, const WatchTables& watch);

}  // namespace chromasweep
