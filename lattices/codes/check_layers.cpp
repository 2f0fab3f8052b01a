#include "lattices/codes/check_layers.h"

#include <algorithm>

namespace chromasweep {

Csr check_layers(const CssCode& code) {
    Csr layer_of;
    if (code.kind.family == Family::color) {
        const std::vector<ColorSet> sets = color_sets(code.lattice.dimension, code.kind.type);
        for (uint32_t check = 0; check < code.checks.rows(); ++check) {
            const ColorSet colors = code.lattice.colex->colors(code.kind.type - 1, check);
            layer_of.add_row({static_cast<uint32_t>(std::ranges::find(sets, colors) - sets.begin())});
        }
    } else {
        // Each check takes the first layer that none of its earlier neighbors has.
        const Csr& checks_of = code.complex->boundary[code.kind.type];
        std::vector<uint32_t> taken;
        for (uint32_t check = 0; check < code.checks.rows(); ++check) {
            taken.clear();
            for (uint32_t qubit : code.checks[check]) {
                for (uint32_t other : checks_of[qubit]) {
                    if (other < check) taken.push_back(layer_of[other][0]);
                }
            }
            uint32_t layer = 0;
            while (std::ranges::find(taken, layer) != taken.end()) ++layer;
            layer_of.add_row({layer});
        }
    }
    layer_of.columns = std::ranges::max(layer_of.entries) + 1;
    return layer_of.transposed();
}

}  // namespace chromasweep
