// An automaton bound to one lattice, as the devices run it: straight-line routines over lists of sites.
//
// The state of one word of shots is one array. It has regions, in which each site has `stride` words side by side.
#pragma once

#include "kernels/automaton/program.h"

namespace chromasweep {

/// Regions are numbered so, and then each field has two: the copy that is read, and the one that a phase may write.
enum FixedRegion : uint8_t {
    violated_region,
    /// What this phase's flips add to the violated checks. It and flips_region are zero between phases.
    change_region,
    frame_region,
    /// Where several sites may flip a qubit, they meet here.
    flips_region,
    erased_region,
    /// On the CPU: violated_region and change_region as one.
    either_region,
    first_field_region
};

struct Region {
    uint64_t start = 0;
    uint32_t sites = 0;
    uint32_t stride = 1;

    uint64_t size() const { return uint64_t{sites} * stride; }
};

/// Bit f of `swapped` says that the two copies of field f have changed places.
constexpr uint32_t region_now(uint32_t region, uint32_t swapped) {
    return region < first_field_region ? region : region ^ (swapped >> (region - first_field_region) / 2 & 1);
}

/// An instruction's value is known by its number.
struct Instruction {
    enum class Kind : uint8_t {
        // These have values. `active` has the shots that have not ended.
        zero,
        ones,
        active,
        load,
        coin,
        gate,
        // These write operand 0: as it is, by XOR and by OR.
        store,
        add,
        raise
    };

    Kind kind;
    uint8_t table = 0;
    /// One that a gate does not use is 0, the instruction `zero`.
    std::array<uint32_t, 3> operands = {};
    /// A word is named by an entry of the acting site's row, a region, and an offset within the site. For a coin those
    /// are the entry, the toss and the threshold.
    uint32_t entry = 0;
    uint32_t region = 0;
    uint32_t offset = 0;

    bool writes() const { return kind >= Kind::store; }
};

/// A word that it both loads and stores is loaded first. It writes to change_region only after its last gate on a
/// violated check.
struct Routine {
    std::vector<Instruction> code;
    /// The sites in a row: those that one acting site reads and writes.
    uint32_t width = 0;
    std::vector<uint32_t> rows;

    size_t sites() const { return width == 0 ? 0 : rows.size() / width; }
};

/// The routines of a pass may run in any order, and at once.
using Pass = std::vector<Routine>;

inline uint32_t sites_in(const Pass& pass) {
    size_t sites = 0;
    for (const Routine& routine : pass) sites += routine.sites();
    return static_cast<uint32_t>(sites);
}

struct BoundPhase {
    /// The phase's own, and then one over the qubits if several sites may flip the same.
    std::vector<Pass> passes;
    /// Then change_region must be added to violated_region afterwards.
    bool flips = false;
    /// The fields whose copies change places afterwards.
    uint32_t swaps = 0;
};

/// The same code with only the gates a & b, a | b, a ^ b and a & ~b.
std::vector<Instruction> with_plain_gates(const std::vector<Instruction>& code);
inline constexpr uint8_t and_table = gate_a & gate_b, or_table = gate_a | gate_b, xor_table = gate_a ^ gate_b,
                         and_not_table = gate_a & ~gate_b;

}  // namespace chromasweep
