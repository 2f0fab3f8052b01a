#include "kernels/automaton/program.h"

#include <algorithm>
#include <cctype>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

void check_fields(const std::vector<FieldLayout>& fields) {
    constexpr std::string_view taken[] = {"violated", "erased", "checks", "qubits", "relations", "neighbors",
                                          "qubit",    "offset", "color",  "coin",   "flip"};
    if (fields.size() > max_fields) refuse("there are {} fields, past the limit of {}", fields.size(), max_fields);
    uint64_t bits[std::size(site_kind_names)] = {};
    for (const FieldLayout& field : fields) {
        const std::string& name = field.name;
        const auto is_plain = [](unsigned char letter) {
            return letter < 128 && (std::isalnum(letter) || letter == '_');
        };
        if (name.empty() || name.size() > 64 || !std::ranges::all_of(name, is_plain) || !std::isalpha(name[0])) {
            refuse("the name of field {} must be a letter and then up to 63 letters, digits or underscores",
                   &field - fields.data());
        }
        if (std::ranges::count(taken, name) > 0)
            refuse("a field may not be called \"{}\", since sites have that already", name);
        if (std::ranges::count(fields, name, &FieldLayout::name) > 1) refuse("two fields are called \"{}\"", name);
        if (field.bits < 1 || field.bits > max_value_bits)
            refuse("the field \"{}\" has {} bits, but must have 1 to {}", name, field.bits, max_value_bits);
        if (uint64_t{field.initial} >> field.bits != 0)
            refuse("the field \"{}\" starts at {}, which does not fit in {} bits", name, field.initial, field.bits);
        const auto kind = static_cast<size_t>(field.on);
        bits[kind] += uint64_t{field.bits} * field.entries();
        if (bits[kind] > max_site_bits) {
            refuse("with the field \"{}\", a {} has {} bits, past the limit of {}", name, site_kind_names[kind],
                   bits[kind], max_site_bits);
        }
    }
}

}  // namespace

void check_outline(const AutomatonProgram& program) {
    check_fields(program.fields);
    if (program.steps.empty() || program.steps.size() > max_step_lists)
        refuse("{} lists of phases take turns, but there must be 1 to {}", program.steps.size(), max_step_lists);
    std::vector<bool> is_used(program.phases.size());
    for (const std::vector<uint32_t>& step : program.steps) {
        if (step.empty() || step.size() > max_step_phases)
            refuse("a step has {} phases, but must have 1 to {}", step.size(), max_step_phases);
        for (uint32_t phase : step) {
            if (phase >= is_used.size()) refuse("a step has phase {}, but there are only {}", phase, is_used.size());
            is_used[phase] = true;
        }
    }
    if (const auto idle = std::ranges::find(is_used, false); idle != is_used.end())
        refuse("phase {} is in no step", idle - is_used.begin());
}

bool reads_erasures(const AutomatonProgram& program) {
    const auto reads = [](const Case& traced) {
        return std::ranges::count(traced.inputs, Port::Kind::erased, &Port::kind) > 0;
    };
    return std::ranges::any_of(program.phases,
                               [&](const TracedPhase& phase) { return std::ranges::any_of(phase.cases, reads); });
}

size_t total_gates(const AutomatonProgram& program) {
    size_t gates = 0;
    for (const TracedPhase& phase : program.phases) {
        for (const Case& traced : phase.cases) gates += traced.gates.size();
    }
    return gates;
}

}  // namespace chromasweep
