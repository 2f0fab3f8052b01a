#include "lattices/codes/css_code.h"

#include "lattices/base/refuse.h"
#include "lattices/codes/logicals.h"
#include "lattices/complexes/cohomology.h"
#include "lattices/complexes/dual.h"

namespace chromasweep {
namespace {

Csr cocycles(const CellComplex& complex, int k) {
    return complex.space ? torus_cocycles(complex, k) : eliminated_cocycles(complex, k);
}

Csr stars_of(const Colex& colex, int k, bool are_outer) {
    Csr stars(colex.stars(k).columns);
    for (uint32_t simplex = 0; simplex < colex.count(k); ++simplex) {
        if (colex.is_outer(k, simplex) == are_outer) stars.add_row(colex.stars(k)[simplex]);
    }
    return stars;
}

/// Every cocycle, pulled back through every restriction π_C (paper, section 5.2).
Csr pulled_back(const Csr& classes, const Colex& colex, int k) {
    Csr logicals(colex.count(colex.dimension()));
    for (ColorSet colors : restriction_colors(colex.dimension(), k, 0)) {
        for (uint32_t row = 0; row < classes.rows(); ++row) {
            for (uint32_t simplex : classes[row]) {
                if (colex.colors(k, simplex) != colors) continue;
                for (uint32_t qubit : colex.stars(k)[simplex]) logicals.entries.push_back(qubit);
            }
            logicals.end_row();
        }
    }
    return logicals;
}

void make_color_code(CssCode& code) {
    const Colex& colex = *code.lattice.colex;
    const int k = code.kind.type;
    code.checks = stars_of(colex, k - 1, false);
    code.stabilizers = stars_of(colex, colex.dimension() - k - 1, false);
    for (uint32_t simplex = 0; simplex < colex.count(k - 1); ++simplex) {
        if (!colex.is_outer(k - 1, simplex)) code.check_colors.push_back(colex.colors(k - 1, simplex));
    }
    const bool needs_elimination = !colex.space() && !code.has_boundaries();
    code.complex = std::make_shared<CellComplex>(
        restricted_lattice(colex, colex.all_colors(), needs_elimination ? k + 1 : k).complex);
    // The checks that a boundary leaves out are logical ones.
    code.logicals = code.has_boundaries()
                        ? eliminated_logicals(code.checks, code.stabilizers, stars_of(colex, k - 1, true))
                        : pulled_back(cocycles(*code.complex, k), colex, k);
    code.logicals.sort_rows();
}

void make_toric_code(CssCode& code) {
    const int k = code.kind.type;
    code.complex = code.lattice.complex;
    if (const auto& colex = code.lattice.colex) {
        const ColorSet colors = code.kind.colors ? code.kind.colors : colex->all_colors();
        code.complex = std::make_shared<CellComplex>(
            restricted_lattice(*colex, colors, code.kind.is_dual ? colex->dimension() : k + 1).complex);
    }
    if (code.kind.is_dual) code.complex = std::make_shared<CellComplex>(dual_of(*code.complex));
    code.checks = code.complex->boundary[k].transposed();
    code.stabilizers = code.complex->boundary[k + 1];
    code.stabilizers.sort_rows();
    code.logicals = code.kind.is_dual ? eliminated_logicals(code.checks, code.stabilizers, Csr(code.qubits()))
                                      : cocycles(*code.complex, k);
}

}  // namespace

CodeKind resolved(CodeKind kind, const LatticeOutline& lattice) {
    const int d = lattice.dimension;
    if (kind.family == Family::color && !lattice.is_colex) {
        refuse("this lattice is not a colex and has no color code; set the family to \"toric\"");
    }
    if (kind.family == Family::toric && lattice.has_boundaries)
        refuse("a lattice with boundaries has color codes only");
    int highest_type = d - 1;
    if (kind.colors != 0) {
        if (kind.family != Family::toric) refuse("colors are for toric codes only; set the family to \"toric\"");
        if (!lattice.is_colex) refuse("colors are given, but this lattice has none");
        if (kind.colors >= 2U << d) refuse("colors must be 0 to {} on this lattice", d);
        if (std::popcount(kind.colors) < 2) refuse("colors must name at least two colors");
        highest_type = std::min(highest_type, std::popcount(kind.colors) - 1);
    }
    if (kind.type == 0) kind.type = std::min(highest_type, d == 4 ? 2 : d - 1);
    if (kind.type < 1 || kind.type > highest_type) {
        refuse("type is {}, but this lattice has codes of type {}{} only", kind.type, highest_type > 1 ? "1 to " : "",
               highest_type);
    }
    return kind;
}

CodeKind other_kind(CodeKind kind, int dimension) {
    if (kind.colors != 0 && std::popcount(kind.colors) < dimension) {
        refuse("a toric code has a second sector only with {} colors or more, which fill the space with cells",
               dimension);
    }
    return {kind.family, dimension - kind.type, kind.colors, kind.family == Family::toric && !kind.is_dual};
}

LatticeOutline outline_of(const Lattice& lattice) {
    if (lattice.colex) {
        return {lattice.dimension, true, lattice.colex->count(0), lattice.colex->count(lattice.dimension),
                lattice.has_boundaries()};
    }
    return {lattice.dimension, false, lattice.complex->cells(0), lattice.complex->cells(1)};
}

CssCode make_code(const Lattice& lattice, CodeKind kind) {
    CssCode code;
    code.kind = resolved(kind, outline_of(lattice));
    code.lattice = lattice;
    if (code.kind.family == Family::color) {
        make_color_code(code);
    } else {
        make_toric_code(code);
    }
    return code;
}

std::vector<ColorSet> restriction_colors(int dimension, int type, int lift_color) {
    std::vector<ColorSet> sets = color_sets(dimension, type + 1);
    std::erase_if(sets, [&](ColorSet set) { return !(set >> lift_color & 1); });
    return sets;
}

}  // namespace chromasweep
