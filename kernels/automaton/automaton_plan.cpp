#include "kernels/automaton/automaton_plan.h"

#include <bit>
#include <utility>

#include "kernels/automaton/binding.h"
#include "kernels/plan/engine.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

Csr code_qubits_of(const CssCode& code, const Restrictions& restrictions) {
    if (restrictions.is_whole) return physical_qubits(code, restrictions, restrictions.parts[0]);
    const Csr& stars = code.lattice.colex->stars(restrictions.type);
    std::vector<uint32_t> simplex_of(restrictions.qubits());
    for (uint32_t simplex = 0; simplex < stars.rows(); ++simplex) {
        if (restrictions.toric_qubit(simplex) != no_index) simplex_of[restrictions.toric_qubit(simplex)] = simplex;
    }
    Csr qubits(code.qubits());
    for (uint32_t simplex : simplex_of) qubits.add_row(stars[simplex]);
    return qubits;
}

}  // namespace

AutomatonPlan::AutomatonPlan(const std::shared_ptr<const CssCode>& on, const RestrictionOptions& options,
                             const Schedule& schedule, const ProgramSource& get_program)
    : RestrictionPlan(on, options.apply_to(*on)),
      graph(*code, restrictions),
      program(get_program(graph)),
      schedule(schedule) {
    this->schedule.directions = program->steps.size();
    is_always_valid = lift.is_always_solvable && sides.are_always_solvable;
    if (is_always_valid) watch = make_watch_tables(code->logicals, lift, sides, restrictions.qubits());
    uint32_t swapped = 0;
    const bool has_erasures = chromasweep::reads_erasures(*program);
    bool has_shared_flips = false;
    for (const TracedPhase& phase : program->phases) {
        const auto lack = [&](uint32_t site) {
            refuse(
                "{}: the phase \"{:.64}\" has no case for {}, or for what lies around it; save the automaton with this "
                "code among its codes, and with the same decode_on and lift_color",
                program->source, phase.name, describe_site(graph, phase.on, site));
        };
        if (graph.count(phase.on) == 0) {
            refuse("{}: the phase \"{:.64}\" acts on relations, but these checks have none", program->source,
                   phase.name);
        }
        const BoundPhase& bound = phases.emplace_back(
            bind_phase(phase, cases.emplace_back(find_cases(phase, graph, lack)), program->fields, graph));
        swapped |= bound.swaps;
        has_shared_flips |= bound.passes.size() > 1;
    }
    const uint32_t checks = restrictions.checks(), qubits = restrictions.qubits();
    regions = {
        {0, checks}, {0, checks}, {0, qubits}, {0, has_shared_flips ? qubits : 0}, {0, has_erasures ? qubits : 0}, {}};
    for (uint32_t index = 0; index < program->fields.size(); ++index) {
        // An odd stride spreads neighboring sites over a GPU's banks and a CPU's cache sets.
        const FieldLayout& field = program->fields[index];
        regions.push_back({0, graph.count(field.on), field.all_bits() | 1});
        regions.push_back({0, swapped >> index & 1 ? graph.count(field.on) : 0, field.all_bits() | 1});
    }
    for (Region& region : regions) region.start = std::exchange(words, words + region.size());
    regions[either_region].start = 0;
    if (words > INT32_MAX)
        refuse("{} has {} bits of state on this lattice, past the limit of {}", program->source, words, INT32_MAX);
    shape.state_bits = words * restrictions.copies;
    if (has_erasures) physical = code_qubits_of(*code, restrictions);
}

const Plan& AutomatonPlan::chosen_for(const EngineOptions& options) const {
    return options.is_noisy && make_noisy_plan ? *noisy_plan_.get(make_noisy_plan) : *this;
}

/// A few shots take far more steps than most. In a larger batch, more of them can be packed into one word.
uint32_t AutomatonPlan::cpu_words(const EngineOptions& options, uint32_t lanes) const {
    if (options.is_noisy) return 1;
    const uint64_t shots = std::min(std::bit_ceil(std::min<uint64_t>(options.most_shots, most_automaton_shots)),
                                    std::bit_floor(uint64_t{8} * most_automaton_bytes / shape.bits_per_shot()));
    return std::max<uint32_t>(1, shots / lanes);
}

uint32_t AutomatonPlan::swaps_in(uint32_t list) const {
    uint32_t swaps = 0;
    for (uint32_t phase : program->steps[list]) swaps ^= phases[phase].swaps;
    return swaps;
}

AutomatonThenPlan::AutomatonThenPlan(std::shared_ptr<const AutomatonPlan> automaton, std::shared_ptr<const Plan> then)
    : Plan(*then), first(std::move(automaton)) {
    next = std::move(then);
    shape.state_bits += first->shape.bits_per_shot();
}

uint64_t estimated_state(const std::vector<FieldLayout>& fields, uint64_t checks, uint64_t qubits) {
    uint64_t words = 2 * checks + 3 * qubits;
    for (const FieldLayout& field : fields)
        words += uint64_t{2} * (field.all_bits() | 1) * (field.on == SiteKind::qubit ? qubits : checks);
    return words;
}

}  // namespace chromasweep
