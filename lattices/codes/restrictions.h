// The toric decoding problems that a code's syndrome is restricted to (paper, sections 5.3, 6.2 and 6.3).
#pragma once

#include "lattices/codes/css_code.h"

namespace chromasweep {

enum class DecodeOn : uint8_t { original, restricted };

/// Where one restricted syndrome σ_C and its correction ρ_C live.
struct Restriction {
    ColorSet colors = 0;
    uint32_t copy = 0;
    uint32_t first_check = 0;
    uint32_t checks = 0;
    uint32_t first_qubit = 0;
    uint32_t qubits = 0;
};

/// All restrictions share one complex, so that one kernel sweeps them all. In the original lattice each has its own
/// copy of the state on that complex. Restricted lattices lie side by side in it, and there is one copy.
/// A toric code is its own single restriction, and so is a color code whose decoder takes it whole.
struct Restrictions {
    int type = 0;
    int lift_color = 0;
    DecodeOn decode_on = DecodeOn::original;
    std::shared_ptr<const CellComplex> complex;
    uint32_t copies = 1;
    std::vector<Restriction> parts;
    /// π^(0): for each check of the code, the toric checks that see it, as check * copy_stride + copy.
    Csr targets;
    /// The toric qubit of each k-simplex of the colex, if it has one. Empty where the two are the same.
    std::vector<uint32_t> qubit_of;
    /// Then the lift is the identity.
    bool is_whole = false;

    static constexpr uint32_t copy_stride = 8;

    uint32_t checks() const { return complex->cells(type - 1); }
    uint32_t qubits() const { return complex->cells(type); }
    uint32_t toric_qubit(uint32_t simplex) const { return qubit_of.empty() ? simplex : qubit_of[simplex]; }
    /// A vertex of the lift color lifts the sum of all ρ_C. In the original lattice, any other lifts the ρ_C without
    /// it.
    uint32_t copies_lifted_at(ColorSet color) const;
};

/// `original` needs a code of type d-1.
Restrictions make_restrictions(const CssCode& code, DecodeOn decode_on, int lift_color);

Restrictions unrestricted(const CssCode& code);

/// For each toric qubit of a restriction, the physical qubits that it stands for.
Csr physical_qubits(const CssCode& code, const Restrictions& restrictions, const Restriction& part);

/// The paper's f_C(p): the probability that an odd number of `multiplicity` qubits have an error.
double effective_noise(double p, double multiplicity);

}  // namespace chromasweep
