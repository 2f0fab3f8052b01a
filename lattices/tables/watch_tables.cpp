#include "lattices/tables/watch_tables.h"

#include <algorithm>

namespace chromasweep {

WatchTables make_watch_tables(const Csr& logicals, const LiftTables& lift, const SideTables& sides,
                              const SweepTables& sweep, uint32_t faces) {
    std::vector<bool> is_read(logicals.columns);
    for (uint32_t qubit : logicals.entries) is_read[qubit] = true;

    WatchTables watch{{}, std::vector<uint8_t>(faces), {}};
    for (const LiftSite& site : lift.sites) {
        const auto steps = std::span(lift.steps).subspan(site.first_step, site.end_step - site.first_step);
        const auto writes_logical = [&](const LiftStep& step) {
            return step.output != LiftStep::no_output && is_read[site.qubit_base + step.output];
        };
        if (std::ranges::none_of(steps, writes_logical)) continue;
        watch.sites.push_back(site);
        for (const LiftStep& step : steps) watch.faces[site.input_base + step.input] |= site.copies;
    }
    for (const SideQubit& qubit : sides.qubits) {
        for (int i = 0; i < SideQubit::most_neighbors && qubit.neighbors[i] != no_index; ++i) {
            watch.faces[qubit.faces[i]] |= qubit.copies;
        }
    }

    for (uint32_t direction = 0; direction < sweep.directions; ++direction) {
        for (uint32_t vertex = 0; vertex < sweep.sites.size(); ++vertex) {
            const SweepStencil& stencil = sweep.stencil(direction, vertex);
            uint8_t& copies = watch.vertices.emplace_back();
            for (int32_t face : std::span(sweep.row(stencil).faces(), stencil.faces)) {
                copies |= watch.faces[sweep.sites[vertex].face_base + face];
            }
        }
    }
    return watch;
}

}  // namespace chromasweep
