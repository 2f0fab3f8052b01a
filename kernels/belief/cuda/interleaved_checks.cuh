// The layered checks, with their entries where UpdateCheck looks for them on a GPU.
#pragma once

#include "kernels/belief/belief.h"

namespace chromasweep::gpu {

struct InterleavedChecks {
    std::vector<LayerExtent> layers;
    uint32_t entries = 0;
    /// The work of an iteration, in updates of a site. A heavy check's grows as the square of its weight.
    uint64_t updates = 0;
    // On the device.
    const LayerExtent* kept_layers = nullptr;
    CsrView view{};
    /// The same in half the room, for the resident kernels. It is null if there are too many qubits.
    CsrViewOf<uint16_t> short_view{};

    /// `keep` takes a vector and returns its copy on the device.
    template <class Keep>
    static InterleavedChecks upload(const BeliefPlan& plan, Keep& keep) {
        InterleavedChecks checks{plan.layer_extents};
        std::vector<uint32_t> offsets;
        std::vector<uint32_t> entries;
        for (LayerExtent& layer : checks.layers) {
            layer.first_entry = static_cast<uint32_t>(entries.size());
            with_update<false>(CheckLayer<int16_t>{}, layer.weight, [&]<class Update>(const Update& /*update*/) {
                for (uint32_t site = 0; site < layer.checks; ++site) {
                    const auto qubits = plan.layered_checks[layer.first_check + site];
                    if (site % Update::spread == 0) entries.resize(entries.size() + qubits.size() * Update::spread);
                    offsets.push_back(
                        static_cast<uint32_t>(entries.size() - qubits.size() * Update::spread + site % Update::spread));
                    for (size_t i = 0; i < qubits.size(); ++i) entries[offsets.back() + i * Update::spread] = qubits[i];
                    checks.updates += (qubits.size() * qubits.size() + 35) / 36;
                }
            });
        }
        offsets.push_back(static_cast<uint32_t>(entries.size()));
        checks.entries = offsets.back();
        checks.kept_layers = keep(checks.layers);
        checks.view = {keep(offsets), keep(entries)};
        if (plan.code->qubits() <= 1U << 16)
            checks.short_view = {checks.view.offsets, keep(std::vector<uint16_t>(entries.begin(), entries.end()))};
        return checks;
    }
};

}  // namespace chromasweep::gpu
