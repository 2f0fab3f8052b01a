// `sweep`, and `belief-sweep`, which puts belief propagation in front of it.
#include "host/decoders/decoder_table.h"
#include "host/decoders/restriction_options.h"
#include "host/formats/rule_file.h"
#include "host/support/names.h"
#include "host/support/sha256.h"
#include "kernels/belief/belief_plan.h"
#include "kernels/sweep/sweep_plan.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

enum Directions : uint8_t { rotating, fixed, growing };
constexpr std::string_view directions_names[] = {"rotating", "fixed", "growing"};

/// "rule" says when the built-in tables act, or is a rule file: its path, or its content.
OptionValue read_rule(const JsonValue& value, const std::filesystem::path& directory) {
    const std::string text = value.is_object() ? "" : value.text();
    std::error_code ignored;
    const bool is_path = !value.is_object() && !find_name(text, acts_names) &&
                         (text.find_first_of("./") != std::string::npos || exists(directory / text, ignored));
    if (!value.is_object() && !is_path) return {static_cast<uint32_t>(value.choice(acts_names, "rule"))};
    const SweepRule rule =
        is_path ? within(value.place(), [&] { return read_rule_file(directory / text); }) : parse_rule(value);
    return {rule.trailing ? 0U : 1U, rule, sha256(rule_json(rule))};
}

std::vector<OptionRow> sweep_options_and(std::initializer_list<OptionRow> more) {
    using Chosen = const ResolvedDecoder&;
    std::vector<OptionRow> options{
        decode_on_option([](Chosen decoder) {
            return uint32_t(decoder.lattice.dimension == 3 ? DecodeOn::original : DecodeOn::restricted);
        }),
        lift_color_option(),
        {.key = "rule", .choices = acts_names, .read = read_rule, .usual = always<0>},
        {.key = "directions",
         .choices = directions_names,
         .usual = [](Chosen decoder) -> uint32_t { return decoder.lattice.has_boundaries ? growing : rotating; }},
        {.key = "period",
         .least = 1,
         .most = 1'000'000'000,
         .idle = [](Chosen decoder, uint32_t /*value*/, uint64_t /*cycles*/) -> std::string_view {
             return decoder.number("directions") == fixed ? "in a fixed direction" : "";
         }},
        {.key = "max_steps", .least = 1, .most = 1'000'000'000},
        {.key = "descent",
         .usual = always<0>,
         .misfit = [](Chosen decoder, uint32_t rounds) -> std::string {
             return rounds == 0 || decoder.lattice.has_boundaries ? "" : R"("descent" is for codes with boundaries)";
         },
         .idle = [](Chosen /*decoder*/, uint32_t rounds, uint64_t cycles) -> std::string_view {
             return rounds > 0 && cycles > 1 ? "with more than one cycle" : "";
         },
         .is_recorded = [](Chosen /*decoder*/, uint32_t rounds) { return rounds > 0; }}};
    options.insert(options.end(), more);
    return options;
}

std::shared_ptr<Plan> plan_sweep(const std::shared_ptr<const CssCode>& code, const ResolvedDecoder& decoder) {
    const auto plan = std::make_shared<SweepPlan>(code, restriction_of(decoder), decoder.content<SweepRule>("rule"));
    plan->settings = {schedule_of(decoder, code->lattice), decoder.number("rule") == 0};
    plan->settings.directions = decoder.number("directions") == fixed ? 1 : plan->sweep.directions;
    plan->settings.is_growing = decoder.number("directions") == growing;
    return plan;
}

BatchShape sweep_shape(const ResolvedDecoder& decoder, const LatticeOutline& lattice) {
    return restricted_shape(decoder.code, lattice, restriction_of(decoder));
}

/// Rows hold the sweep's state a second time.
double row_bytes(const ResolvedDecoder& decoder, const EngineLoad& load) {
    const bool may_have_rows = decoder.code.family == Family::color &&
                               restriction_of(decoder).decode_on == DecodeOn::original &&
                               decoder.lattice.dimension == 3 && !decoder.lattice.has_boundaries;
    return may_have_rows ? 1.5 * static_cast<double>(load.shape.checks + load.shape.toric_qubits) * load.lanes / 8 : 0;
}

}  // namespace

DecoderRow sweep_row() {
    return {.name = "sweep",
            .misfit = [](const CodeKind& code, const LatticeOutline& /*lattice*/) { return unless_of_type(2, code); },
            .options = sweep_options_and({{.key = "steps_per_cycle", .usual = always<1>, .idle = idle_in_one_cycle}}),
            .rates = DecoderRow::Rates::ignored,
            .uses_erasures = false,
            .is_local = true,
            .runs_on_gpu = true,
            .make_plan = plan_sweep,
            .shape = sweep_shape,
            .engine_bytes = row_bytes,
            .complete =
                [](ResolvedDecoder& decoder) {
                    if (decoder.code.is_dual && decoder.lattice.is_colex)
                        refuse("the sweep needs triangles or parallelograms, and the dual of a colex has other faces");
                },
            .rule_json =
                [](const Plan& plan) {
                    const SweepPlan& own = *plan.find<SweepPlan>();
                    return rule_json(rule_of(own.sweep, own.settings.trailing));
                }};
}

DecoderRow belief_sweep_row() {
    DecoderRow row = sweep_row();
    row.name = "belief-sweep";
    // docs/local-decoders.md shows what more iterations buy.
    row.options = sweep_options_and(
        {{.key = "iterations", .usual = always<48>},
         {.key = "window",
          .least = 1,
          .most = max_window,
          .usual = always<1>,
          .idle = idle_in_one_cycle,
          .is_recorded = [](const ResolvedDecoder& /*decoder*/, uint32_t window) { return window > 1; }},
         {.key = "iterations_per_cycle",
          .usual = [](const ResolvedDecoder& decoder) { return decoder.number("window") == 1 ? 8U : 12U; },
          .idle = idle_in_one_cycle}});
    row.rates = DecoderRow::Rates::needed;
    row.uses_erasures = true;
    row.light = DecoderRow::Light::always;
    row.make_plan = [](const std::shared_ptr<const CssCode>& code,
                       const ResolvedDecoder& decoder) -> std::shared_ptr<Plan> {
        return std::make_shared<BeliefPlan>(
            plan_sweep(code, decoder),
            BeliefSettings{decoder.number("iterations"), decoder.number("iterations_per_cycle"),
                           decoder.number("window")});
    };
    row.shape = [](const ResolvedDecoder& decoder, const LatticeOutline& lattice) {
        const BatchShape shape = sweep_shape(decoder, lattice);
        return with_beliefs(shape, decoder.number("window"), 6 * shape.qubits);
    };
    row.engine_bytes = [](const ResolvedDecoder& decoder, const EngineLoad& load) {
        const double messages = 6 * static_cast<double>(load.shape.qubits) * load.lanes / 8;
        return row_bytes(decoder, load) + messages;
    };
    return row;
}

}  // namespace chromasweep
