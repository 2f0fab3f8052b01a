#include "lattices/codes/css_code.h"

#include "lattices/base/refuse.h"
#include "lattices/complexes/cohomology.h"

namespace chromasweep {
namespace {

Csr cocycles(const CellComplex& complex, int k) {
    return complex.torus ? torus_cocycles(complex, k) : eliminated_cocycles(complex, k);
}

void make_color_code(CssCode& code) {
    const Colex& colex = *code.lattice.colex;
    const int d = colex.dimension();
    const int k = code.kind.type;
    code.checks = colex.stars(k - 1);
    code.stabilizers = colex.stars(d - k - 1);
    code.complex =
        std::make_shared<CellComplex>(restricted_lattice(colex, colex.all_colors(), colex.torus() ? k : k + 1).complex);

    // Every cocycle, pulled back through every restriction π_C (paper, section 5.2).
    const Csr classes = cocycles(*code.complex, k);
    code.logicals = Csr(colex.count(d));
    for (ColorSet colors : restriction_colors(d, k, 0)) {
        for (uint32_t row = 0; row < classes.rows(); ++row) {
            for (uint32_t simplex : classes[row]) {
                if (colex.colors(k, simplex) != colors) continue;
                for (uint32_t qubit : colex.stars(k)[simplex]) code.logicals.entries.push_back(qubit);
            }
            code.logicals.end_row();
        }
    }
    code.logicals.sort_rows();
}

void make_toric_code(CssCode& code) {
    const int k = code.kind.type;
    code.complex = code.lattice.complex;
    if (const auto& colex = code.lattice.colex) {
        const ColorSet colors = code.kind.colors ? code.kind.colors : colex->all_colors();
        code.complex = std::make_shared<CellComplex>(restricted_lattice(*colex, colors, k + 1).complex);
    }
    code.checks = code.complex->boundary[k].transposed();
    code.stabilizers = code.complex->boundary[k + 1];
    code.stabilizers.sort_rows();
    code.logicals = cocycles(*code.complex, k);
}

}  // namespace

CodeKind resolved(CodeKind kind, const LatticeOutline& lattice) {
    const int d = lattice.dimension;
    if (kind.family == Family::color && !lattice.is_colex) {
        refuse("this lattice is not a colex and has no color code; set the family to \"toric\"");
    }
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

LatticeOutline outline_of(const Lattice& lattice) {
    if (lattice.colex) {
        return {lattice.dimension, true, lattice.colex->count(0), lattice.colex->count(lattice.dimension)};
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
