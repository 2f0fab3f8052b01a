// `automaton`, which runs a user's local decoder.
#include "host/decoders/automaton_rows.h"

#include "host/automata/tracing.h"
#include "host/decoders/decoder_json.h"
#include "host/decoders/restriction_options.h"
#include "host/formats/automaton_file.h"
#include "host/support/sha256.h"
#include "kernels/automaton/automaton_plan.h"
#include "kernels/cuda/nvrtc.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

using Program = std::shared_ptr<const AutomatonProgram>;

enum Sites : uint8_t { on_original, on_restricted, on_code };
constexpr std::string_view sites_names[] = {"original", "restricted", "code"};

bool has_lift(const ResolvedDecoder& decoder) {
    return !decoder.lattice.has_boundaries || (decoder.code.type == 2 && decoder.lattice.dimension == 3);
}

OptionRow sites_option() {
    OptionRow option = decode_on_option([](const ResolvedDecoder& decoder) -> uint32_t {
        if (decoder.given.contains("then") || !has_lift(decoder)) return on_code;
        return decoder.lattice.dimension == 3 && decoder.code.type == 2 ? on_original : on_restricted;
    });
    option.choices = sites_names;
    return option;
}

RestrictionOptions sites_of(const ResolvedDecoder& decoder) {
    return decoder.number("decode_on") == on_code ? RestrictionOptions{.is_whole = true} : restriction_of(decoder);
}

OptionValue read_program(const JsonValue& value, const std::filesystem::path& directory) {
    const auto program = std::make_shared<const AutomatonProgram>(
        value.is_object() ? parse_automaton(value) : within(value.place(), [&, path = value.text()] {
            return read_automaton_file(directory / path);
        }));
    return {0, program, sha256(automaton_json(*program))};
}

bool never_recorded(const ResolvedDecoder& /*decoder*/, uint32_t /*value*/) {
    return false;
}

const Program& program_of(const ResolvedDecoder& decoder) {
    return *decoder.content<Program>("automaton");
}

std::shared_ptr<Plan> plan_automaton(const std::shared_ptr<const CssCode>& code, const ResolvedDecoder& decoder) {
    auto plan = std::make_shared<AutomatonPlan>(code, sites_of(decoder), schedule_of(decoder, code->lattice),
                                                [&](const SiteGraph& /*graph*/) { return program_of(decoder); });
    if (!decoder.next) return plan;
    return std::make_shared<AutomatonThenPlan>(plan, decoder.next->make_plan(code));
}

BatchShape automaton_shape(const ResolvedDecoder& decoder, const LatticeOutline& lattice) {
    BatchShape shape = restricted_shape(decoder.code, lattice, sites_of(decoder));
    shape.state_bits = estimated_state(program_of(decoder)->fields, shape.toric_checks, shape.toric_qubits);
    if (decoder.next) shape.state_bits += decoder.next->row->shape(*decoder.next, lattice).bits_per_shot();
    return shape;
}

void complete_automaton(ResolvedDecoder& decoder) {
    if (!decoder.content<Program>("automaton")) {
        refuse(
            R"(the decoder automaton needs the key "automaton": the path or the content of an automaton file, or in Python an Automaton)");
    }
    const bool is_on_code = decoder.number("decode_on") == on_code;
    if (!is_on_code && !has_lift(decoder))
        refuse(R"(with boundaries, only codes of type 2 in 3D have a lift; use decode_on "code")");
    if (is_on_code && decoder.given.contains("lift_color"))
        refuse(R"("lift_color" does not go with decode_on "code", which has no lift)");
    if (is_on_code) decoder.values.erase("lift_color");
    const auto* then = decoder.content<DecoderSpec>("then");
    if (then && !is_on_code && decoder.code.family == Family::color) refuse(R"("then" needs decode_on "code")");
    complete_chain(decoder, then ? std::optional(*then) : std::nullopt, reads_erasures(*program_of(decoder)));
}

/// The restrictions that an automaton with these options would run on.
Restrictions automaton_restrictions(DecoderSpec spec, const CssCode& code) {
    if (spec.row->name != "automaton")
        refuse("an automaton is for the decoder automaton, and not for {}", spec.row->name);
    spec.options["automaton"] = {0, std::make_shared<const AutomatonProgram>()};
    return sites_of(resolve(spec, code.kind, outline_of(code.lattice))).apply_to(code);
}

}  // namespace

OptionRow then_option() {
    return {
        .key = "then",
        .read = [](const JsonValue& value,
                   const std::filesystem::path& directory) { return OptionValue{0, read_decoder(value, directory)}; },
        .is_recorded = never_recorded};
}

void complete_chain(ResolvedDecoder& decoder, const std::optional<DecoderSpec>& then, bool reads_erasures) {
    DecoderRow row = *decoder.row;
    row.uses_erasures = reads_erasures;
    if (then) {
        decoder.next = within("then", [&] {
            return std::make_shared<const ResolvedDecoder>(resolve(*then, decoder.code, decoder.lattice));
        });
        if (decoder.next->min_gap()) refuse("then: a decoder that follows an automaton has no gaps, so no min_gap");
        row.rates = decoder.next->row->rates;
        row.uses_erasures |= decoder.next->row->uses_erasures;
        row.runs_on_gpu = decoder.next->row->runs_on_gpu;
    }
    decoder.row = (decoder.own_row = std::make_shared<const DecoderRow>(std::move(row))).get();
}

double automaton_bytes(const ResolvedDecoder& decoder, const EngineLoad& load) {
    if (decoder.next) {
        return decoder.next->row->engine_bytes(
            *decoder.next, {decoder.next->row->shape(*decoder.next, decoder.lattice), load.lanes, 1, load.noise});
    }
    const double word_bytes = static_cast<double>(load.shape.bits_per_shot()) * load.lanes / 8;
    return load.cycles > 1
               ? 0
               : std::max(0.0, std::min(word_bytes * most_automaton_shots / load.lanes, double{most_automaton_bytes}) -
                                   word_bytes);
}

DecoderRow automaton_row() {
    return {.name = "automaton",
            .misfit = [](const CodeKind& /*code*/, const LatticeOutline& /*lattice*/) { return std::string(); },
            .options = {{.key = "automaton", .read = read_program, .is_recorded = never_recorded},
                        sites_option(),
                        lift_color_option(),
                        {.key = "period",
                         .least = 1,
                         .most = 1'000'000'000,
                         .idle = [](const ResolvedDecoder& decoder, uint32_t /*value*/,
                                    uint64_t /*cycles*/) -> std::string_view {
                             return program_of(decoder)->steps.size() == 1 ? "with one list of phases" : "";
                         }},
                        {.key = "max_steps", .most = 1'000'000'000},
                        {.key = "steps_per_cycle", .usual = always<1>, .idle = idle_in_one_cycle},
                        then_option()},
            .is_suggested = false,
            .rates = DecoderRow::Rates::ignored,
            .is_local = true,
            .runs_on_gpu = true,
            .make_plan = plan_automaton,
            .shape = automaton_shape,
            .engine_bytes = automaton_bytes,
            .complete = complete_automaton,
            .gpu_problem = nvrtc_problem};
}

std::string traced_file(const automata::Automaton& automaton, std::span<const CssCode* const> codes,
                        std::string_view decoder) {
    if (codes.empty()) refuse("an automaton is traced on at least one code");
    AutomatonProgram program = outline_program(automaton);
    const DecoderSpec spec = parse_decoder(decoder, "automaton");
    for (const CssCode* code : codes) {
        add_cases(automaton, SiteGraph(*code, automaton_restrictions(spec, *code)), program);
    }
    sort_cases(program);
    std::string text = automaton_json(program);
    if (text.size() > max_automaton_bytes) {
        refuse("the automaton's file would have {} MiB, past the limit of {}", text.size() >> 20,
               max_automaton_bytes >> 20);
    }
    return text;
}

std::string traced_decoder(const automata::Automaton& automaton, const CssCode& code, std::string_view decoder) {
    const std::string traced = traced_file(automaton, std::array{&code}, decoder);
    const size_t brace = decoder.find('{');
    // The parser takes a comma before the last brace.
    return fmt::format(R"({{"automaton": {}, {})", traced,
                       brace == std::string_view::npos ? "}" : decoder.substr(brace + 1));
}

}  // namespace chromasweep
