// Binds a traced phase to a lattice: finds each site's case, and turns the cases into routines.
#pragma once

#include <functional>

#include "kernels/automaton/routine.h"
#include "kernels/automaton/site_graph.h"

namespace chromasweep {

/// For each site that the phase acts on, the number of its case. `add` is called for a site that has none, and must
/// either add one to `phase` or throw.
std::vector<uint16_t> find_cases(const TracedPhase& phase, const SiteGraph& graph,
                                 const std::function<void(uint32_t site)>& add);

/// For a message: "a check of color 1 with 4 qubits at (…)".
std::string describe_site(const SiteGraph& graph, SiteKind kind, uint32_t site);

BoundPhase bind_phase(const TracedPhase& phase, std::span<const uint16_t> cases, const std::vector<FieldLayout>& fields,
                      const SiteGraph& graph);

}  // namespace chromasweep
