#include "host/decoders/decoder_spec.h"

#include <algorithm>
#include <cmath>

#include "host/concatenated/concatenated.h"
#include "host/graphs/matching.h"
#include "host/graphs/space_time.h"
#include "host/graphs/union_find.h"
#include "host/support/matrices.h"
#include "kernels/backends/cpu_backend.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

DecoderName choose_name(const DecoderSpec& spec, const CodeKind& code, const LatticeOutline& lattice) {
    if (spec.toric_decoder && spec.name) refuse("give a decoder's name or a toric decoder of your own, not both");
    if (lattice.has_boundaries && code.type > 1 && (code.type > 2 || lattice.dimension != 3)) {
        refuse("with boundaries, there are decoders for type 1, and for type 2 in 3D");
    }
    if (!spec.toric_decoder && code.type > 2) {
        refuse("no built-in decoder takes codes of type {}; the library accepts a toric decoder of your own",
               code.type);
    }
    const DecoderName usual = code.type == 2           ? DecoderName::sweep
                              : lattice.has_boundaries ? DecoderName::concatenated
                                                       : DecoderName::mwpm;
    const DecoderName name = spec.toric_decoder ? DecoderName::custom : spec.name.value_or(usual);
    const auto refuse_for = [&](std::string_view codes) {
        const char* others = code.type == 2                 ? "sweep or belief-sweep"
                             : lattice.has_boundaries       ? "concatenated or belief-concatenated"
                             : code.family == Family::toric ? "mwpm or union-find"
                                                            : "mwpm, union-find, concatenated or belief-concatenated";
        refuse("{} does not decode {}; use {}",
               name == DecoderName::custom ? "a toric decoder of your own" : decoder_names[static_cast<size_t>(name)],
               codes, others);
    };
    if (name != DecoderName::custom && is_sweep(name) != (code.type == 2))
        refuse_for(fmt::format("codes of type {}", code.type));
    if (is_sweep(name) && code.is_dual && lattice.is_colex)
        refuse("the sweep needs triangles or parallelograms, and the dual of a colex has other faces");
    if (lattice.has_boundaries && !is_sweep(name) && !is_concatenated(name)) refuse_for("codes with boundaries");
    if (code.family == Family::toric && is_concatenated(name)) refuse_for("toric codes");
    return name;
}

/// Refuses the options that the decoder does not have, or not on this code.
void fill_in_options(ResolvedDecoder& decoder) {
    for (const OptionRow& row : option_table()) {
        const OptionValue given = decoder.given[row.option];
        if (!row.is_for(decoder.name)) {
            if (given) refuse("\"{}\" is not an option of {}", row.key, decoder.label());
            continue;
        }
        const std::string misfit = given && row.misfit ? row.misfit(decoder, *given) : "";
        if (!misfit.empty()) refuse("{}", misfit);
        decoder.values[row.option] = given || !row.usual ? given : row.usual(decoder);
    }
}

/// The space-time problem of the whole code has a row for each cycle and check.
ToricDecoderFactory concatenated_on(std::shared_ptr<const CssCode> code, const ConcatenatedSettings& settings,
                                    const std::function<void()>& poll) {
    return [code = std::move(code), settings, poll](const ToricProblem& given) {
        const Csr rows = csr_of(given.checks);
        ColoredProblem problem{{rows.transposed(), given.error_probabilities}, {}, code->lattice.dimension + 1};
        for (uint32_t row = 0; row < rows.rows(); ++row) {
            problem.colors.push_back(std::countr_zero(code->check_colors[row % code->checks.rows()]));
        }
        return std::make_unique<Concatenated>(std::make_shared<MatchingGraphs>(std::move(problem)), settings,
                                              *cpu_targets().back().soft_belief, poll);
    };
}

template <class Decoder>
std::unique_ptr<ToricDecoder> on_graph(const ToricProblem& problem) {
    return std::make_unique<Decoder>(problem);
}

ResolvedDecoder resolve_on(const DecoderSpec& spec, const CodeKind& code, const LatticeOutline& lattice,
                           bool is_for_dems) {
    ResolvedDecoder decoder;
    decoder.name = choose_name(spec, code, lattice);
    decoder.code = code;
    decoder.dimension = lattice.dimension;
    decoder.has_boundaries = lattice.has_boundaries;
    decoder.is_for_dems = is_for_dems;
    decoder.given = spec.options;
    fill_in_options(decoder);

    PlanKind& plan = decoder.plan;
    plan.belief = decoder.name == DecoderName::belief_sweep;
    plan.sweep = is_sweep(decoder.name);
    plan.rule = spec.rule;
    plan.is_whole = is_concatenated(decoder.name);
    plan.descent = decoder[Option::descent] > 0;
    plan.lift_color = static_cast<int>(decoder[Option::lift_color]);
    if (code.family == Family::color) {
        plan.decode_on = plan.is_whole ? DecodeOn::restricted : static_cast<DecodeOn>(decoder[Option::decode_on]);
    }
    decoder.toric_decoder = spec.toric_decoder;
    if (decoder.name == DecoderName::mwpm) decoder.toric_decoder = on_graph<Matching>;
    if (decoder.name == DecoderName::union_find) decoder.toric_decoder = on_graph<UnionFind>;
    return decoder;
}

}  // namespace

ResolvedDecoder resolve_for_dems(const DecoderSpec& spec) {
    if (spec.name && !is_concatenated(*spec.name)) {
        refuse("{} does not decode error models; use concatenated or belief-concatenated",
               decoder_names[static_cast<size_t>(*spec.name)]);
    }
    return resolve_on(spec, {Family::color, 1}, {.dimension = 2, .has_boundaries = true}, true);
}

ResolvedDecoder resolve(const DecoderSpec& spec, const CodeKind& code, const LatticeOutline& lattice) {
    return resolve_on(spec, code, lattice, false);
}

ResolvedDecoder resolve_other(DecoderSpec spec, const ResolvedDecoder& first, const LatticeOutline& lattice) {
    const CodeKind code = other_kind(first.code, lattice.dimension);
    if (!spec.name && has_belief(first.name)) {
        if (code.type == 2) spec.name = DecoderName::belief_sweep;
        if (code.type == 1 && code.family == Family::color) spec.name = DecoderName::belief_concatenated;
    }
    return resolve(spec, code, lattice);
}

std::vector<std::string> idle_options(const ResolvedDecoder& decoder, uint64_t cycles) {
    std::vector<std::string> sentences;
    for (const OptionRow& row : option_table()) {
        const OptionValue given = decoder.given[row.option];
        const std::string_view why = given && row.idle ? row.idle(decoder, *given, cycles) : "";
        if (!why.empty()) sentences.push_back(fmt::format("{} has no effect {}", row.key, why));
    }
    return sentences;
}

EngineOptions engine_options(const ResolvedDecoder& decoder, const std::shared_ptr<const Plan>& plan, const Rates& p,
                             const Rates& q, const std::function<void()>& poll, double erased_rate) {
    EngineOptions options;
    options.poll = poll;
    const auto size = static_cast<uint32_t>(std::max(1, plan->code->lattice.size));
    const auto schedule = static_cast<Schedule>(decoder[Option::directions]);
    const OptionValue period = decoder.values[Option::period];
    options.settings.sweep = {
        .trailing = decoder.is_trailing(),
        .directions = schedule == Schedule::fixed ? 1 : plan->sweep.directions,
        .period = period.value_or(size),
        .is_growing = schedule == Schedule::growing,
        .noisy_period = period.value_or(std::max(1U, static_cast<uint32_t>(std::log(size)))),
        .steps_per_cycle = decoder[Option::steps_per_cycle],
        .max_steps = decoder.values[Option::max_steps].value_or(32 * size),
    };
    options.settings.belief = {decoder[Option::iterations], decoder[Option::iterations_per_cycle], p, q};
    options.settings.descent = decoder[Option::descent];
    if (decoder.toric_decoder)
        options.toric_decoder = space_time_decoder(plan, decoder.toric_decoder, p, q, erased_rate);
    if (decoder.plan.is_whole) {
        options.toric_decoder =
            space_time_decoder(plan, concatenated_on(plan->code, decoder.concatenated(), poll), p, q, erased_rate);
    }
    return options;
}

}  // namespace chromasweep
