#include "host/specs/decoder_spec.h"

#include <algorithm>
#include <cmath>

#include "host/concatenated/concatenated.h"
#include "host/graphs/matching.h"
#include "host/graphs/space_time.h"
#include "host/graphs/union_find.h"
#include "host/support/matrices.h"
#include "kernels/cpu/cpu_backend.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

// docs/local-decoders.md shows what more iterations buy.
constexpr uint32_t default_iterations = 48;
constexpr uint32_t default_iterations_per_cycle = 8;

// More iterations only make beliefs too sure. Above 2D, the many orders of colors are an ensemble already.
constexpr uint32_t default_soft_iterations = 4;
constexpr uint32_t default_ensemble_in_2d = 5;

bool is_sweep(DecoderName name) {
    return name == DecoderName::sweep || name == DecoderName::belief_sweep;
}

bool is_concatenated(DecoderName name) {
    return name == DecoderName::concatenated || name == DecoderName::belief_concatenated;
}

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
    if (lattice.has_boundaries && !is_sweep(name) && !is_concatenated(name)) refuse_for("codes with boundaries");
    if (code.family == Family::toric && is_concatenated(name)) refuse_for("toric codes");
    return name;
}

/// Refuses the options that the decoder does not have.
void check_options(const DecoderSpec& spec, DecoderName name) {
    const auto only_if = [&](bool applies, bool is_given, std::string_view key) {
        if (is_given && !applies)
            refuse("\"{}\" is not an option of {}", key, decoder_names[static_cast<size_t>(name)]);
    };
    only_if(!is_concatenated(name), spec.decode_on.has_value(), "decode_on");
    only_if(!is_concatenated(name), spec.lift_color.has_value(), "lift_color");
    only_if(is_sweep(name), spec.trailing.has_value(), "rule");
    only_if(is_sweep(name), spec.schedule.has_value(), "directions");
    only_if(is_sweep(name), spec.period.has_value(), "period");
    only_if(is_sweep(name), spec.max_steps.has_value(), "max_steps");
    only_if(is_sweep(name), spec.descent.has_value(), "descent");
    only_if(name == DecoderName::sweep, spec.steps_per_cycle.has_value(), "steps_per_cycle");
    only_if(name == DecoderName::belief_sweep || name == DecoderName::belief_concatenated, spec.iterations.has_value(),
            "iterations");
    only_if(name == DecoderName::belief_sweep, spec.iterations_per_cycle.has_value(), "iterations_per_cycle");
    only_if(is_concatenated(name), spec.relift.has_value(), "relift");
    only_if(name == DecoderName::belief_concatenated, spec.ensemble.has_value(), "ensemble");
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
        return std::make_unique<Concatenated>(std::make_shared<Stages>(std::move(problem)), settings,
                                              *cpu_targets().back().soft_belief, poll);
    };
}

template <class Decoder>
std::unique_ptr<ToricDecoder> on_graph(const ToricProblem& problem) {
    return std::make_unique<Decoder>(problem);
}

}  // namespace

ResolvedDecoder resolve_for_models(const DecoderSpec& spec) {
    if (spec.name && !is_concatenated(*spec.name)) {
        refuse("{} does not decode error models; use concatenated or belief-concatenated",
               decoder_names[static_cast<size_t>(*spec.name)]);
    }
    return resolve(spec, {Family::color, 1}, {.dimension = 2, .has_boundaries = true});
}

ResolvedDecoder resolve(const DecoderSpec& spec, const CodeKind& code, const LatticeOutline& lattice) {
    const int dimension = lattice.dimension;
    ResolvedDecoder decoder;
    decoder.given = spec;
    decoder.family = code.family;
    decoder.colors = dimension + 1;
    decoder.name = choose_name(spec, code, lattice);
    check_options(spec, decoder.name);
    PlanKind& plan = decoder.plan;
    plan.belief = decoder.name == DecoderName::belief_sweep;
    plan.sweep = is_sweep(decoder.name);
    plan.rule = spec.rule;
    plan.is_whole = is_concatenated(decoder.name);
    decoder.concatenated.relift = spec.relift.value_or(true);
    if (decoder.name == DecoderName::belief_concatenated) {
        decoder.concatenated.ensemble = spec.ensemble.value_or(dimension == 2 ? default_ensemble_in_2d : 1);
        decoder.concatenated.iterations = spec.iterations.value_or(default_soft_iterations);
    }

    decoder.descent = spec.descent.value_or(0);
    plan.descent = decoder.descent > 0;
    if (plan.descent && !lattice.has_boundaries) refuse("\"descent\" is for codes with boundaries");

    if (code.family == Family::color) {
        plan.decode_on =
            spec.decode_on.value_or(plan.sweep && dimension == 3 ? DecodeOn::original : DecodeOn::restricted);
        if (plan.decode_on == DecodeOn::original && code.type != dimension - 1) {
            refuse("decode_on \"original\" needs a code of type {} in {} dimensions; use \"restricted\"", dimension - 1,
                   dimension);
        }
        plan.lift_color = static_cast<int>(spec.lift_color.value_or(0));
        if (plan.lift_color > dimension) {
            refuse("lift_color is {}, but the colors are 0 to {}", plan.lift_color, dimension);
        }
    } else if (spec.lift_color) {
        refuse("\"lift_color\" is for color codes; a toric code has no lift");
    }

    decoder.trailing = spec.trailing.value_or(true);
    decoder.schedule = spec.schedule.value_or(lattice.has_boundaries ? Schedule::growing : Schedule::rotating);
    decoder.period = spec.period;
    decoder.max_steps = spec.max_steps;
    decoder.steps_per_cycle = spec.steps_per_cycle.value_or(1);
    decoder.iterations = spec.iterations.value_or(default_iterations);
    decoder.iterations_per_cycle = spec.iterations_per_cycle.value_or(default_iterations_per_cycle);
    decoder.toric_decoder = spec.toric_decoder;
    if (decoder.name == DecoderName::mwpm) decoder.toric_decoder = on_graph<Matching>;
    if (decoder.name == DecoderName::union_find) decoder.toric_decoder = on_graph<UnionFind>;
    return decoder;
}

std::vector<std::string> idle_options(const ResolvedDecoder& decoder, uint64_t cycles) {
    const DecoderSpec& given = decoder.given;
    std::vector<std::string> sentences;
    const auto idle_if = [&](bool holds, std::string_view key, std::string_view why) {
        if (holds) sentences.push_back(fmt::format("{} has no effect {}", key, why));
    };
    idle_if(given.steps_per_cycle && cycles == 1, "steps_per_cycle", "with one cycle; give more cycles");
    idle_if(given.iterations_per_cycle && cycles == 1, "iterations_per_cycle", "with one cycle; give more cycles");
    idle_if(decoder.descent > 0 && cycles > 1, "descent", "with more than one cycle");
    idle_if(given.period && decoder.schedule == Schedule::fixed, "period", "in a fixed direction");
    idle_if(given.decode_on && decoder.family == Family::toric, "decode_on",
            "on a toric code, which is not restricted");
    return sentences;
}

EngineOptions engine_options(const ResolvedDecoder& decoder, const std::shared_ptr<const Plan>& plan, const Rates& p,
                             const Rates& q, const std::function<void()>& poll) {
    EngineOptions options;
    options.poll = poll;
    const auto size = static_cast<uint32_t>(std::max(1, plan->code->lattice.size));
    options.settings.sweep = {
        .trailing = decoder.trailing,
        .directions = decoder.schedule == Schedule::fixed ? 1 : plan->sweep.directions,
        .period = decoder.period.value_or(size),
        .is_growing = decoder.schedule == Schedule::growing,
        .noisy_period = decoder.period.value_or(std::max(1U, static_cast<uint32_t>(std::log(size)))),
        .steps_per_cycle = decoder.steps_per_cycle,
        .max_steps = decoder.max_steps.value_or(32 * size),
    };
    options.settings.belief = {decoder.iterations, decoder.iterations_per_cycle, p, q};
    options.settings.descent = decoder.descent;
    if (decoder.toric_decoder) options.toric_decoder = space_time_decoder(plan, decoder.toric_decoder, p, q);
    if (decoder.plan.is_whole)
        options.toric_decoder = space_time_decoder(plan, concatenated_on(plan->code, decoder.concatenated, poll), p, q);
    return options;
}

}  // namespace chromasweep
