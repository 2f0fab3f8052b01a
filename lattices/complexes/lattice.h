// A lattice that a code can be put on: built in, or described by a user.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lattices/complexes/colex.h"

namespace chromasweep {

struct Lattice {
    int dimension = 0;
    /// The linear size L, which sets the sweep's schedule: with boundaries, the distance. Zero for a closed lattice
    /// without periods.
    int size = 0;
    /// Exactly one of these is set.
    std::shared_ptr<const Colex> colex;
    std::shared_ptr<const CellComplex> complex;
    /// Empty unless it is built in.
    std::string name = {};

    bool has_boundaries() const { return colex && !colex->boundaries().empty(); }
};

/// What is known of a lattice before it is built.
struct LatticeOutline {
    int dimension = 0;
    bool is_colex = true;
    uint64_t vertices = 0;
    /// Top simplices of a colex. Otherwise the number of cells in the dimension that has most.
    uint64_t cells = 0;
    bool has_boundaries = false;
};

std::vector<std::string_view> built_in_lattice_names();
int smallest_size(const std::string& name);
/// From this size on, the lattice has every kind of vertex that a sweep can tell apart.
int representative_size(const std::string& name);
/// Refuses a size at which the lattice degenerates, or past the limit.
LatticeOutline built_in_outline(const std::string& name, int64_t size);
Lattice built_in_lattice(const std::string& name, int size);

/// The content of a lattice file. All but `simplices` may be empty.
struct LatticeDescription {
    int dimension = 0;
    std::vector<uint32_t> simplices;
    std::vector<uint8_t> colors;
    std::vector<Point> coordinates;
    std::vector<Point> periods;
    std::vector<Point> directions;
    std::vector<uint32_t> boundaries = {};
};

/// Checks that the description is a colex, and works out the colors if there are none.
/// A refusal names the simplex at fault.
Lattice checked_lattice(const LatticeDescription& description);
LatticeDescription describe(const Colex& colex);

}  // namespace chromasweep
