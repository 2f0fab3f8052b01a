// Traces an automaton on the sites of one lattice after another.
#pragma once

#include "chromasweep/automaton.h"
#include "kernels/automaton/site_graph.h"

namespace chromasweep {

/// The automaton without any cases. Refuses fields and steps that are past the limits.
AutomatonProgram outline_program(const automata::Automaton& automaton);

/// Traces each site that no case of the program serves yet.
void add_cases(const automata::Automaton& automaton, const SiteGraph& graph, AutomatonProgram& program);

}  // namespace chromasweep
