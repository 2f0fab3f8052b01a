// What the benchmarks share: a decoder on a code under some noise, and a stopwatch.
#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>

#include "host/formats/config.h"

namespace chromasweep {

struct Job {
    Job(const std::string& lattice, int64_t size, std::string_view decoder_name, double p, double q = 0,
        uint32_t cycles = 1)
        : code(std::make_shared<CssCode>(make_code(built_in_lattice(lattice, static_cast<int>(size)), {}))),
          decoder(resolve(parse_decoder(decoder_name), code->kind, code->lattice.dimension)),
          plan(make_plan(code, decoder.plan)),
          p(p),
          q(q),
          noise(*code, p, q, cycles, 1) {}

    EngineOptions options() const { return engine_options(decoder, plan, p, q); }

    std::shared_ptr<const CssCode> code;
    ResolvedDecoder decoder;
    std::shared_ptr<const Plan> plan;
    double p;
    double q;
    NoiseModel noise;
};

template <class Action>
double seconds_of(Action&& action) {
    const auto start = std::chrono::steady_clock::now();
    action();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

}  // namespace chromasweep
