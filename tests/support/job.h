// One decoder on one code, under one noise: where the tests and the benchmarks both start.
#pragma once

#include <random>

#include "host/decoders/decoder_json.h"
#include "host/formats/rule_file.h"
#include "kernels/sweep/sweep_plan.h"

namespace chromasweep {

inline std::shared_ptr<const CssCode> code_on(const std::string& lattice, int64_t size, CodeKind kind = {}) {
    return std::make_shared<CssCode>(make_code(built_in_lattice(lattice, static_cast<int>(size)), kind));
}

/// The JSON of a sweep with a rule of its own: `options`, and the built-in tables with a share of their entries drawn
/// at random, those for odd patterns too.
inline std::string with_random_rule(const std::shared_ptr<const CssCode>& code, double share,
                                    const std::string& options = "", bool trailing = true) {
    SweepRule rule = rule_of(SweepPlan(code, {}).sweep, trailing);
    std::mt19937_64 random(1);
    for (RuleTable& table : rule.tables) {
        for (size_t violated = 1; violated < table.flips.size(); ++violated) {
            if (!std::bernoulli_distribution(share)(random)) continue;
            const uint64_t half = random() >> (64 - table.faces.size());
            table.flips[violated] = half & random();
        }
    }
    return "{" + options + "\"rule\": " + rule_json(rule) + "}";
}

struct Job {
    /// `decoder_text` is a decoder's name or JSON, or empty for the default.
    Job(std::shared_ptr<const CssCode> on, std::string_view decoder_text, double p, double q = 0, uint32_t cycles = 1,
        double erasure = 0)
        : code(std::move(on)),
          decoder(resolve(parse_decoder(decoder_text), code->kind, outline_of(code->lattice))),
          plan(decoder.make_plan(code)),
          p(p),
          q(q),
          noise(*code, p, q, cycles, 7, erasure) {}

    EngineOptions options() const { return {.p = p, .q = q, .is_noisy = noise.cycles > 1}; }
    const RestrictionPlan& restriction_plan() const { return *plan->find<RestrictionPlan>(); }
    const SweepPlan& sweep_plan() const { return *plan->find<SweepPlan>(); }

    std::shared_ptr<const CssCode> code;
    ResolvedDecoder decoder;
    std::shared_ptr<const Plan> plan;
    double p;
    double q;
    NoiseModel noise;
};

}  // namespace chromasweep
