#include "host/automata/tracing.h"

#include <numeric>

#include "host/automata/case_tracer.h"
#include "host/support/names.h"
#include "kernels/automaton/binding.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

AutomatonProgram outline_program(const automata::Automaton& automaton) {
    AutomatonProgram program{{}, {}, automaton.steps};
    for (const automata::Field& field : automaton.fields)
        program.fields.push_back({field.name, static_cast<SiteKind>(field.on), field.bits, field.count, field.initial});
    for (const automata::Phase& phase : automaton.phases) {
        if (!phase.act) refuse("the phase {} has no function", in_quotes(phase.name));
        program.phases.push_back({phase.name, static_cast<SiteKind>(phase.on)});
    }
    if (program.steps.empty()) {
        std::vector<uint32_t>& all = program.steps.emplace_back(program.phases.size());
        std::iota(all.begin(), all.end(), 0);
    }
    check_outline(program);
    return program;
}

void add_cases(const automata::Automaton& automaton, const SiteGraph& graph, AutomatonProgram& program) {
    size_t gates = total_gates(program);
    for (size_t index = 0; index < program.phases.size(); ++index) {
        TracedPhase& phase = program.phases[index];
        const auto add = [&](uint32_t site) {
            if (phase.cases.size() == max_cases) {
                refuse(
                    "it has more than {} cases, the limit. Sites share a case only if all offsets, colors and counts "
                    "that it asks for are equal",
                    max_cases);
            }
            gates += phase.cases.emplace_back(CaseTracer::trace(automaton.phases[index], program.fields, graph, site))
                         .gates.size();
            if (gates > max_total_gates)
                refuse("with it, the automaton has more than {} gates in all cases, the limit", max_total_gates);
        };
        within("the phase " + in_quotes(phase.name), [&] {
            if (graph.count(phase.on) == 0)
                refuse("it acts on relations, but these checks have none; loop-like syndromes do");
            find_cases(phase, graph, add);
        });
    }
}

}  // namespace chromasweep
