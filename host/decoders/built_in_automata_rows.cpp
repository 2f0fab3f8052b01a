// `pairing` and `p-flip`: automata that are traced on each code when its plan is made.
#include <cmath>

#include "host/automata/p_flip.h"
#include "host/automata/pairing.h"
#include "host/automata/tracing.h"
#include "host/decoders/automaton_rows.h"
#include "host/decoders/decoder_table.h"
#include "host/decoders/restriction_options.h"
#include "kernels/automaton/automaton_plan.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

std::shared_ptr<const AutomatonProgram> traced_on(const SiteGraph& graph, const automata::Automaton& automaton,
                                                  std::string_view name) {
    const auto program = std::make_shared<AutomatonProgram>();
    within(std::string(name), [&] { add_cases(automaton, graph, *program = outline_program(automaton)); });
    program->source = name;
    return program;
}

std::shared_ptr<Plan> plan_pairing(const std::shared_ptr<const CssCode>& code, const ResolvedDecoder& decoder) {
    if (!code->complex->space)
        refuse(R"(pairing takes its directions from the lattice's "coordinates", and this lattice has none)");
    Schedule schedule = schedule_of(decoder, code->lattice);
    schedule.period = schedule.steps_per_cycle = 1;
    const auto with_layers = [code, schedule, options = restriction_of(decoder)](uint32_t layers) {
        return std::make_shared<AutomatonPlan>(code, options, schedule, [&](const SiteGraph& graph) {
            return traced_on(graph, pairing_automaton(PairingGeometry(graph), layers), "pairing");
        });
    };
    const auto plan = with_layers(1);
    plan->make_noisy_plan = std::bind_front(with_layers, pairing_layers(code->lattice.size));
    return plan;
}

BatchShape pairing_shape(const ResolvedDecoder& decoder, const LatticeOutline& lattice, bool is_noisy) {
    BatchShape shape = restricted_shape(decoder.code, lattice, restriction_of(decoder));
    const auto size = static_cast<int>(std::pow(static_cast<double>(lattice.vertices), 1.0 / lattice.dimension));
    shape.state_bits = 2 * estimated_pairing_bits(size, lattice.dimension, is_noisy) * shape.toric_checks;
    return shape;
}

double pairing_bytes(const ResolvedDecoder& decoder, const EngineLoad& load) {
    if (load.cycles <= 1) return automaton_bytes(decoder, load);
    // The buffer's plan chooses its own word, which is narrow where the state is large.
    const BatchShape shape = pairing_shape(decoder, decoder.lattice, true);
    const auto bytes = static_cast<double>(shape.state_bits) / 8;
    return std::clamp(static_cast<double>(shape.most_batch_bytes), 128 * bytes, load.lanes * bytes);
}

std::shared_ptr<Plan> plan_p_flip(const std::shared_ptr<const CssCode>& code, const ResolvedDecoder& decoder) {
    const auto flips = std::make_shared<AutomatonPlan>(
        code, RestrictionOptions{.is_whole = true}, schedule_of(decoder, code->lattice),
        [&](const SiteGraph& graph) { return traced_on(graph, p_flip_automaton(decoder.number("period")), "p-flip"); });
    return std::make_shared<AutomatonThenPlan>(flips, decoder.next->make_plan(code));
}

}  // namespace

DecoderRow pairing_row() {
    DecoderRow row = automaton_row();
    row.name = "pairing";
    row.misfit = [](const CodeKind& code, const LatticeOutline& lattice) -> std::string {
        if (code.type != 1) return unless_of_type(1, code);
        return lattice.has_boundaries ? "codes with boundaries" : lattice.dimension > 3 ? "codes beyond 3D" : "";
    };
    row.options = {decode_on_option(), lift_color_option(), {.key = "max_steps", .most = 1'000'000'000}};
    row.is_suggested = true;
    row.uses_erasures = false;
    row.make_plan = plan_pairing;
    row.shape = [](const ResolvedDecoder& decoder, const LatticeOutline& lattice) {
        return pairing_shape(decoder, lattice, false);
    };
    row.engine_bytes = pairing_bytes;
    row.complete = nullptr;
    return row;
}

DecoderRow p_flip_row() {
    DecoderRow row = automaton_row();
    row.name = "p-flip";
    row.misfit = [](const CodeKind& code, const LatticeOutline& /*lattice*/) {
        return code.family == Family::color ? "color codes" : unless_of_type(2, code);
    };
    row.options = {{.key = "period", .least = 1, .usual = always<5>},
                   {.key = "max_steps", .most = 1'000'000'000},
                   {.key = "steps_per_cycle", .usual = always<7>, .idle = idle_in_one_cycle},
                   then_option()};
    row.is_suggested = true;
    row.uses_erasures = false;
    row.make_plan = plan_p_flip;
    row.shape = [](const ResolvedDecoder& decoder, const LatticeOutline& lattice) {
        BatchShape shape = decoder.next->row->shape(*decoder.next, lattice);
        shape.state_bits += estimated_state(outline_program(p_flip_automaton(decoder.number("period"))).fields,
                                            shape.checks, shape.qubits);
        return shape;
    };
    row.complete = [](ResolvedDecoder& decoder) {
        const auto* then = decoder.content<DecoderSpec>("then");
        complete_chain(decoder, then ? *then : DecoderSpec{}, false);
    };
    return row;
}

}  // namespace chromasweep
