// Color codes and toric codes of type k (paper, sections 3.4 and 3.6), for one kind of Pauli error.
#pragma once

#include "lattices/complexes/lattice.h"

namespace chromasweep {

enum class Family : uint8_t { color, toric };

/// Which code to put on a lattice.
struct CodeKind {
    Family family = Family::color;
    /// The paper's k. Zero stands for the default.
    int type = 0;
    /// Toric codes only: restrict to these colors first. Zero for no restriction.
    ColorSet colors = 0;
    /// Toric codes only: the code lies on the dual complex, so its qubits are the lattice's cells of dimension d - k.
    bool is_dual = false;
};

/// The code for the other kind of Pauli error, on the same qubits: that of type d - k. `kind` has its type.
CodeKind other_kind(CodeKind kind, int dimension);

/// Fills in the default type, and refuses a kind that the lattice cannot carry.
CodeKind resolved(CodeKind kind, const LatticeOutline& lattice);
LatticeOutline outline_of(const Lattice& lattice);

struct CssCode {
    CodeKind kind;
    Lattice lattice;
    /// The cells of the toric code, or for a color code the simplices of the colex, at least up to dimension k.
    std::shared_ptr<const CellComplex> complex;

    // The columns of these are the qubits.
    Csr checks;
    Csr stabilizers;
    /// An error without a syndrome is harmful iff it has odd overlap with a row.
    Csr logicals;

    /// For a color code.
    std::vector<uint8_t> check_colors;

    bool has_boundaries() const { return lattice.has_boundaries(); }
    uint32_t qubits() const { return checks.columns; }
};

CssCode make_code(const Lattice& lattice, CodeKind kind);

/// The paper's C*: the sets of k+1 colors that hold the lift color.
std::vector<ColorSet> restriction_colors(int dimension, int type, int lift_color);

}  // namespace chromasweep
