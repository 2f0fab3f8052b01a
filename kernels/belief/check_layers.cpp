#include "kernels/belief/check_layers.h"

#include <algorithm>
#include <map>

namespace chromasweep {

Csr check_layers(const CssCode& code) {
    Csr layer_of;
    if (code.kind.family == Family::color) {
        std::map<std::pair<ColorSet, size_t>, uint32_t> layers;
        const auto kind_of = [&](uint32_t check) {
            return std::pair(code.check_colors[check], code.checks[check].size());
        };
        for (uint32_t check = 0; check < code.checks.rows(); ++check) layers[kind_of(check)] = 0;
        for (uint32_t next = 0; auto& [kind, layer] : layers) layer = next++;
        for (uint32_t check = 0; check < code.checks.rows(); ++check) layer_of.add_row({layers[kind_of(check)]});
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
