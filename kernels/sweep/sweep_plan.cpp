#include "kernels/sweep/sweep_plan.h"

#include <algorithm>

#include "kernels/sweep/gates/sweep_gates.h"
#include "kernels/sweep/tables/sweep_numbering.h"
#include "lattices/base/refuse.h"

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

Restrictions numbered_restrictions(const CssCode& code, const RestrictionOptions& options) {
    Restrictions restrictions = options.apply_to(code);
    if (code.kind.family == Family::color && code.complex->space) renumber_for_sweep(restrictions);
    return restrictions;
}

WatchTables with_vertices(WatchTables watch, const SweepTables& sweep) {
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

/// A small code with boundaries lacks some kinds of vertices, so a table may be meant for a larger one. Of a lattice
/// file that cannot be told, and this returns a warning.
// NOLINTNEXTLINE(misc-no-recursion): the larger code has all kinds.
std::string take_own_rule(const CssCode& code, const RestrictionOptions& options, const SweepRule& rule,
                          SweepTables& tables) {
    const Lattice& lattice = code.lattice;
    const std::vector<size_t> left_over = impose_rule(rule, lattice, tables);
    if (left_over.empty()) return {};
    const std::string fault = fmt::format("{}: tables[{}] fits no vertex of this lattice", rule.source, left_over[0]);
    if (lattice.has_boundaries() && lattice.name.empty())
        return fmt::format("{}; {} of its tables have no effect", fault, left_over.size());
    if (!lattice.has_boundaries() || lattice.size >= representative_size(lattice.name))
        refuse("{}; keep its edges and faces as they were exported", fault);
    const Lattice larger = built_in_lattice(lattice.name, representative_size(lattice.name));
    return SweepPlan(std::make_shared<CssCode>(make_code(larger, code.kind)), options, &rule).warning;
}

}  // namespace

SweepPlan::SweepPlan(const std::shared_ptr<const CssCode>& on, const RestrictionOptions& options, const SweepRule* rule)
    : RestrictionPlan(on, numbered_restrictions(*on, options), options.descent_rounds),
      sweep(make_sweep_tables(*restrictions.complex)) {
    if (rule) warning = take_own_rule(*code, options, *rule, sweep);
    for (const SweepStencil& stencil : sweep.stencils) compiled_rules.push_back(compiled_rule_for(sweep, stencil));
    is_always_valid = lift.is_always_solvable && sides.are_always_solvable;
    if (is_always_valid && descent_rounds == 0)
        watch = with_vertices(make_watch_tables(code->logicals, lift, sides, restrictions.qubits()), sweep);
    rows = make_row_tables(restrictions, sweep, watch);
}

}  // namespace chromasweep
