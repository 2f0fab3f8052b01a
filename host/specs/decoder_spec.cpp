#include "host/specs/decoder_spec.h"

#include <algorithm>
#include <cmath>

#include "host/graphs/matching.h"
#include "host/graphs/space_time.h"
#include "host/graphs/union_find.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

// docs/local-decoders.md shows what more iterations buy.
constexpr uint32_t default_iterations = 48;
constexpr uint32_t default_iterations_per_cycle = 8;

DecoderName choose_name(const DecoderSpec& spec, int type) {
    if (spec.toric_decoder) {
        if (spec.name) refuse("give a decoder's name or a toric decoder of your own, not both");
        return DecoderName::custom;
    }
    if (type > 2) {
        refuse("no built-in decoder takes codes of type {}; the library accepts a toric decoder of your own", type);
    }
    const DecoderName name = spec.name.value_or(type == 2 ? DecoderName::sweep : DecoderName::mwpm);
    if ((name == DecoderName::sweep || name == DecoderName::belief_sweep) != (type == 2)) {
        refuse("{} does not decode codes of type {}; use {}", decoder_names[static_cast<size_t>(name)], type,
               type == 2 ? "sweep or belief-sweep" : "mwpm or union-find");
    }
    return name;
}

template <class Decoder>
std::unique_ptr<ToricDecoder> on_graph(const ToricProblem& problem) {
    return std::make_unique<Decoder>(problem);
}

}  // namespace

ResolvedDecoder resolve(const DecoderSpec& spec, const CodeKind& code, const LatticeOutline& lattice) {
    const int dimension = lattice.dimension;
    ResolvedDecoder decoder;
    decoder.given = spec;
    decoder.family = code.family;
    decoder.name = choose_name(spec, code.type);
    PlanKind& plan = decoder.plan;
    plan.belief = decoder.name == DecoderName::belief_sweep;
    plan.sweep = plan.belief || decoder.name == DecoderName::sweep;

    if (lattice.has_boundaries && (!plan.sweep || dimension != 3)) {
        refuse("{} does not decode this code with boundaries; the sweeps decode type 2 in 3D", decoder.label());
    }

    const auto only_if = [&](bool applies, bool is_given, std::string_view key) {
        if (is_given && !applies) refuse("\"{}\" is not an option of {}", key, decoder.label());
    };
    only_if(plan.sweep, spec.trailing.has_value(), "rule");
    only_if(plan.sweep, spec.schedule.has_value(), "directions");
    only_if(plan.sweep, spec.period.has_value(), "period");
    only_if(plan.sweep, spec.max_steps.has_value(), "max_steps");
    only_if(plan.sweep && !plan.belief, spec.steps_per_cycle.has_value(), "steps_per_cycle");
    only_if(plan.belief, spec.iterations.has_value(), "iterations");
    only_if(plan.belief, spec.iterations_per_cycle.has_value(), "iterations_per_cycle");
    only_if(plan.sweep, spec.descent.has_value(), "descent");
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

EngineOptions engine_options(const ResolvedDecoder& decoder, const std::shared_ptr<const Plan>& plan, double p,
                             double q) {
    EngineOptions options;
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
    return options;
}

}  // namespace chromasweep
