#include "kernels/restriction/restriction_plan.h"

#include <algorithm>

namespace chromasweep {

RestrictionPlan::RestrictionPlan(std::shared_ptr<const CssCode> on, Restrictions restricted, uint32_t descent_rounds)
    : Plan(std::move(on)),
      restrictions(std::move(restricted)),
      lift(make_lift_tables(*code, restrictions)),
      sides(make_side_tables(*code, restrictions)),
      descent_rounds(descent_rounds) {
    shape.toric_checks = uint64_t{restrictions.checks()} * restrictions.copies;
    shape.toric_qubits = uint64_t{restrictions.qubits()} * restrictions.copies;
    if (descent_rounds == 0) return;
    descent = make_descent_tables(*code->lattice.colex);
    shape.state_bits = 2 * shape.qubits;
}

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

}  // namespace chromasweep
