// One decoder on one code, under one noise: where the tests and the benchmarks both start.
#pragma once

#include "host/specs/config.h"

namespace chromasweep {

inline std::shared_ptr<const CssCode> code_on(const std::string& lattice, int64_t size, CodeKind kind = {}) {
    return std::make_shared<CssCode>(make_code(built_in_lattice(lattice, static_cast<int>(size)), kind));
}

struct Job {
    /// `decoder_text` is a decoder's name or JSON, or empty for the default.
    Job(std::shared_ptr<const CssCode> on, std::string_view decoder_text, double p, double q = 0, uint32_t cycles = 1)
        : code(std::move(on)),
          decoder(resolve(parse_decoder(decoder_text), code->kind, outline_of(code->lattice))),
          plan(make_plan(code, decoder.plan)),
          p(p),
          q(q),
          noise(*code, p, q, cycles, 7) {}

    EngineOptions options() const { return engine_options(decoder, plan, p, q); }

    std::shared_ptr<const CssCode> code;
    ResolvedDecoder decoder;
    std::shared_ptr<const Plan> plan;
    double p;
    double q;
    NoiseModel noise;
};

}  // namespace chromasweep
