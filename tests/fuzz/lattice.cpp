#include "host/formats/lattice_file.h"
#include "kernels/sweep/sweep_plan.h"
#include "tests/fuzz/fuzz.h"

void chromasweep::parse(std::string_view bytes) {
    const Lattice lattice = parse_lattice(bytes);
    const std::string text = lattice_json(*lattice.colex);
    require(lattice_json(*parse_lattice(text).colex) == text);
    const auto code = std::make_shared<const CssCode>(make_code(lattice, {}));
    if (code->has_boundaries() && (lattice.dimension != 3 || code->kind.type != 2)) return;
    const RestrictionOptions options{.decode_on = DecodeOn::restricted};
    const Plan plan =
        code->kind.type == 2 ? Plan(SweepPlan(code, options)) : Plan(RestrictionPlan(code, options.apply_to(*code)));
    require(plan.shape.toric_qubits > 0);
}
