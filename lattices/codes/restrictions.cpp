#include "lattices/codes/restrictions.h"

#include <algorithm>
#include <cmath>

namespace chromasweep {

uint32_t Restrictions::copies_lifted_at(ColorSet color) const {
    if (color == 1U << lift_color) return (1U << copies) - 1;
    if (decode_on == DecodeOn::restricted) return 0;
    return 1U << std::ranges::find_if(parts, [&](const auto& part) { return !(part.colors & color); })->copy;
}

Restrictions unrestricted(const CssCode& code) {
    const int k = code.kind.type;
    Restrictions result{k, 0, DecodeOn::original, code.complex, 1, {}, {}, {}, true};
    if (code.kind.family == Family::color) {
        CellComplex chain{std::vector<Csr>(k + 1), nullptr, {}, {}};
        chain.boundary[k - 1].offsets.resize(code.checks.rows() + 1);
        chain.boundary[k] = code.checks.transposed();
        result.complex = std::make_shared<CellComplex>(std::move(chain));
    }
    result.parts.push_back({code.kind.colors, 0, 0, result.checks(), 0, result.qubits()});
    for (uint32_t check = 0; check < result.checks(); ++check)
        result.targets.add_row({check * Restrictions::copy_stride});
    return result;
}

Restrictions make_restrictions(const CssCode& code, DecodeOn decode_on, int lift_color) {
    if (code.kind.family == Family::toric) return unrestricted(code);
    const int k = code.kind.type;
    Restrictions result{k, lift_color, decode_on, code.complex, 1, {}, {}, {}};

    const Colex& colex = *code.lattice.colex;
    const std::vector<ColorSet> color_sets = restriction_colors(colex.dimension(), k, lift_color);
    if (decode_on == DecodeOn::original) {
        result.copies = static_cast<uint32_t>(color_sets.size());
        for (uint32_t copy = 0; copy < result.copies; ++copy) {
            result.parts.push_back({color_sets[copy], copy, 0, result.checks(), 0, result.qubits()});
        }
        for (uint32_t simplex = 0, next = 0; code.has_boundaries() && simplex < colex.count(k); ++simplex) {
            result.qubit_of.push_back(colex.is_outer(k, simplex) ? no_index : next++);
        }
    } else {
        CellComplex side_by_side{std::vector<Csr>(k + 1), colex.space(), {}, colex.boundaries()};
        result.qubit_of.assign(colex.count(k), no_index);
        for (ColorSet colors : color_sets) {
            const auto [complex, cell_of] = restricted_lattice(colex, colors, k);
            const uint32_t first_qubit = side_by_side.cells(k);
            result.parts.push_back(
                {colors, 0, side_by_side.cells(k - 1), complex.cells(k - 1), first_qubit, complex.cells(k)});
            for (int j = 0; j <= k; ++j) side_by_side.boundary[j].add_block(complex.boundary[j]);
            side_by_side.points.insert(side_by_side.points.end(), complex.points.begin(), complex.points.end());
            for (uint32_t simplex = 0; simplex < colex.count(k); ++simplex) {
                if (cell_of[k][simplex] != no_index) result.qubit_of[simplex] = first_qubit + cell_of[k][simplex];
            }
        }
        result.complex = std::make_shared<CellComplex>(std::move(side_by_side));
    }

    // A restricted lattice keeps its simplices in the order of the colex.
    std::vector<uint32_t> seen(result.parts.size());
    for (uint32_t check = 0; check < code.checks.rows(); ++check) {
        for (size_t i = 0; i < result.parts.size(); ++i) {
            const Restriction& part = result.parts[i];
            if (code.check_colors[check] & ~part.colors) continue;
            const uint32_t target = decode_on == DecodeOn::original ? check : part.first_check + seen[i]++;
            result.targets.entries.push_back(target * Restrictions::copy_stride + part.copy);
        }
        result.targets.end_row();
    }
    return result;
}

Csr physical_qubits(const CssCode& code, const Restrictions& restrictions, const Restriction& part) {
    Csr qubits(code.qubits());
    if (restrictions.is_whole) {
        for (uint32_t qubit = 0; qubit < code.qubits(); ++qubit) qubits.add_row({qubit});
        return qubits;
    }
    const Colex& colex = *code.lattice.colex;
    for (uint32_t simplex = 0; simplex < colex.count(restrictions.type); ++simplex) {
        if (restrictions.decode_on == DecodeOn::original || colex.colors(restrictions.type, simplex) == part.colors) {
            qubits.add_row(colex.stars(restrictions.type)[simplex]);
        }
    }
    return qubits;
}

double effective_noise(double p, double multiplicity) {
    return -std::expm1(multiplicity * std::log1p(-2 * p)) / 2;
}

}  // namespace chromasweep
