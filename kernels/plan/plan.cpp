#include "kernels/plan/plan.h"

#include <algorithm>

#include "kernels/belief/belief_constants.h"
#include "kernels/belief/check_layers.h"
#include "kernels/sweep/gates/sweep_gates.h"
#include "kernels/sweep/tables/sweep_numbering.h"
#include "lattices/base/refuse.h"
#include "lattices/codes/check_relations.h"

namespace chromasweep {
namespace {

/// A compiled rule serves every stencil with the table that it was made from, whatever lattice that came from.
uint8_t compiled_rule_for(const SweepTables& tables, const SweepStencil& stencil) {
    uint8_t found = 0;
    for (uint8_t number = 1; number <= scalar::compiled_rule_count; ++number) {
        scalar::with_compiled_rule(number, [&]<class Gates>(Gates) {
            if (stencil.past_edges == Gates::past_edges && stencil.faces == Gates::faces &&
                stencil.far_edges == Gates::far_edges && stencil.open_faces == Gates::open_faces &&
                std::ranges::equal(tables.table(stencil), Gates::table)) {
                found = number;
            }
        });
    }
    return found;
}

/// A small code with boundaries lacks some kinds of vertices, so a table may be meant for a larger one. Of a lattice
/// file that cannot be told, and this returns a warning.
// NOLINTNEXTLINE(misc-no-recursion): the larger code has all kinds.
std::string take_own_rule(const CssCode& code, const PlanKind& kind, SweepTables& tables) {
    constexpr int whole_size = 11;
    const Lattice& lattice = code.lattice;
    const std::vector<size_t> left_over = impose_rule(*kind.rule, lattice, tables);
    if (left_over.empty()) return {};
    const std::string fault =
        fmt::format("{}: tables[{}] fits no vertex of this lattice", kind.rule->source, left_over[0]);
    if (!lattice.has_boundaries() || lattice.size >= whole_size) {
        refuse("{}; keep its edges and faces as they were exported", fault);
    }
    if (lattice.name.empty()) return fmt::format("{}; {} of its tables have no effect", fault, left_over.size());
    make_plan(std::make_shared<CssCode>(make_code(built_in_lattice(lattice.name, whole_size), code.kind)), kind);
    return {};
}

void check_belief_limits(const Csr& checks) {
    std::vector<uint32_t> degree(checks.columns);
    for (uint32_t check = 0; check < checks.rows(); ++check) {
        for (uint32_t qubit : checks[check]) {
            if (checks[check].size() <= max_check_weight && ++degree[qubit] <= max_checks_per_qubit) continue;
            refuse("check {} is past the limits of belief-sweep: {} qubits in a check, and {} checks on a qubit", check,
                   max_check_weight, max_checks_per_qubit);
        }
    }
}

uint32_t common_weight(const Csr& checks, std::span<const uint32_t> layer) {
    const auto weight = [&](uint32_t check) { return static_cast<uint32_t>(checks[check].size()); };
    const bool differ = std::ranges::adjacent_find(layer, std::not_equal_to{}, weight) != layer.end();
    return differ || layer.empty() ? 0 : weight(layer[0]);
}

}  // namespace

Csr fan_out_of(const Restrictions& restrictions) {
    const Csr& targets = restrictions.targets;
    Csr first_targets;
    for (uint32_t check = 0; check < targets.rows(); ++check) {
        const uint32_t first = targets[check].empty() ? 0 : targets[check][0] / Restrictions::copy_stride;
        first_targets.add_row({first});
        first_targets.columns = std::max(first_targets.columns, first + 1);
    }
    Csr fan_out;
    for (const Csr sorted = first_targets.transposed(); uint32_t check : sorted.entries) {
        fan_out.entries.push_back(check);
        fan_out.add_row(targets[check]);
    }
    return fan_out;
}

std::shared_ptr<const Plan> make_plan(std::shared_ptr<const CssCode> code, const PlanKind& kind) {
    auto plan = std::make_shared<Plan>();
    plan->restrictions =
        kind.is_whole ? unrestricted(*code) : make_restrictions(*code, kind.decode_on, kind.lift_color);
    if (kind.sweep) {
        if (code->kind.family == Family::color && code->complex->space) renumber_for_sweep(plan->restrictions);
        plan->sweep = make_sweep_tables(*plan->restrictions.complex);
        if (kind.rule) plan->warning = take_own_rule(*code, kind, plan->sweep);
        for (const SweepStencil& stencil : plan->sweep.stencils) {
            plan->compiled_rules.push_back(compiled_rule_for(plan->sweep, stencil));
        }
    }
    plan->lift = make_lift_tables(*code, plan->restrictions);
    plan->sides = make_side_tables(*code, plan->restrictions);
    if (kind.descent) plan->descent = make_descent_tables(*code->lattice.colex);
    if (plan->is_clean_sweep_valid() && !kind.descent) {
        plan->watch =
            make_watch_tables(code->logicals, plan->lift, plan->sides, plan->sweep, plan->restrictions.qubits());
    }
    if (kind.sweep) plan->rows = make_row_tables(plan->restrictions, plan->sweep, plan->watch);
    if (kind.belief) {
        check_belief_limits(code->checks);
        plan->relations = check_relations(*code);
        plan->relations_of = plan->relations.transposed();
        plan->layers = check_layers(*code);
        for (uint32_t check : plan->layers.entries) plan->layered_checks.add_row(code->checks[check]);
        for (uint32_t layer = 0; layer < plan->layers.rows(); ++layer) {
            const uint32_t first = plan->layers.offsets[layer];
            plan->layer_extents.push_back({first, plan->layers.offsets[layer + 1] - first,
                                           plan->layered_checks.offsets[first],
                                           common_weight(code->checks, plan->layers[layer])});
        }
    }
    plan->code = std::move(code);
    return plan;
}

}  // namespace chromasweep
