#include "kernels/restriction/watch_tables.h"

#include <algorithm>

namespace chromasweep {
namespace {

/// Appends a site's walk with only the outputs that are read. An input that it takes twice between two is left out.
void add_read_steps(const LiftTables& lift, const LiftSite& site, const std::vector<bool>& is_read,
                    std::vector<LiftStep>& steps) {
    std::vector<int32_t> inputs;
    for (const LiftStep& step : std::span(lift.steps).subspan(site.first_step, site.end_step - site.first_step)) {
        if (std::erase(inputs, step.input) == 0) inputs.push_back(step.input);
        if (step.output == LiftStep::no_output || !is_read[site.qubit_base + step.output]) continue;
        for (int32_t input : inputs) steps.push_back({input, LiftStep::no_output});
        steps.back().output = step.output;  // The outputs are independent, so there was an input.
        inputs.clear();
    }
}

}  // namespace

WatchTables make_watch_tables(const Csr& logicals, const LiftTables& lift, const SideTables& sides, uint32_t faces) {
    std::vector<bool> is_read(logicals.columns);
    for (uint32_t qubit : logicals.entries) is_read[qubit] = true;

    WatchTables watch{{}, std::vector<uint8_t>(faces), {}};
    std::vector<LiftStep>& steps = watch.lift.steps;
    for (const LiftSite& site : lift.sites) {
        const auto first = static_cast<uint32_t>(steps.size());
        add_read_steps(lift, site, is_read, steps);
        if (steps.size() == first) continue;
        watch.lift.sites.push_back(
            {first, static_cast<uint32_t>(steps.size()), site.input_base, site.qubit_base, site.copies});
        for (const LiftStep& step : std::span(steps).subspan(first))
            watch.faces[site.input_base + step.input] |= site.copies;
    }
    for (const SideQubit& qubit : sides.qubits) {
        for (int i = 0; i < SideQubit::most_neighbors && qubit.neighbors[i] != no_index; ++i) {
            watch.faces[qubit.faces[i]] |= qubit.copies;
        }
    }

    return watch;
}

}  // namespace chromasweep
