// The engine as a whole, on one thread. bench/compare.py turns these into the ratios of docs/performance.md.
#include <benchmark/benchmark.h>

#include "chromasweep/decoder.h"
#include "host/memory_experiments/sampler.h"
#include "kernels/backends/cpu_backend.h"
#include "tests/support/job.h"

namespace chromasweep {
namespace {

/// Samples, decodes, lifts and scores one batch in each iteration.
void whole_job(benchmark::State& state, const char* lattice, std::string_view decoder, double p, uint32_t cycles) {
    const Job job(code_on(lattice, state.range(0)), decoder, p, p, cycles);
    const auto backend = make_cpu_backend(job.plan);
    const auto engine = backend->make_engine(job.options());
    Counts total;
    while (state.KeepRunning()) {
        for (const Counts& counts : engine->run(job.noise, total.shots, total.shots + engine->capacity())) {
            total += counts;
        }
    }
    const auto shots = static_cast<double>(total.shots);
    state.counters["qubits"] = job.code->qubits();
    state.counters["lanes"] = engine->capacity();
    state.counters["failure_rate"] = static_cast<double>(total.errors) / shots;
    state.counters["steps"] = static_cast<double>(total.steps) / shots;
}
BENCHMARK_CAPTURE(whole_job, growing, "bcc", R"({"directions": "growing"})", 0.10, 1)->Arg(8)->Arg(32);
BENCHMARK_CAPTURE(whole_job, tetrahedral, "tetrahedral", "sweep", 0.10, 1)->Arg(23);
BENCHMARK_CAPTURE(whole_job, near_threshold, "bcc", "sweep", 0.16, 1)->Arg(12);
BENCHMARK_CAPTURE(whole_job, noisy, "bcc", "sweep", 0.01, 128)->Arg(8)->Arg(12)->Arg(32);
BENCHMARK_CAPTURE(whole_job, unswept, "bcc", R"({"steps_per_cycle": 0, "max_steps": 1})", 0.01, 128)->Arg(12);

/// Far above the threshold, and turning at every step, the sweep stays busy to its last step. `changed` is the share of
/// the rule's entries that are drawn at random.
void busy_job(benchmark::State& state, const char* lattice, double changed) {
    const std::string options = R"("period": 1, "max_steps": 400, )";
    whole_job(state, lattice, with_random_rule(code_on(lattice, state.range(0)), changed, options), 0.25, 1);
}
BENCHMARK_CAPTURE(busy_job, bcc, "bcc", 0)->Arg(8)->Arg(12)->Arg(32);
BENCHMARK_CAPTURE(busy_job, tenth_changed, "bcc", 0.1)->Arg(8);
BENCHMARK_CAPTURE(busy_job, all_changed, "bcc", 1)->Arg(8);

void build_tables(benchmark::State& state) {
    while (state.KeepRunning()) benchmark::DoNotOptimize(Job(code_on("bcc", state.range(0)), "sweep", 0.1).plan.get());
}
BENCHMARK(build_tables)->Arg(32)->Arg(64)->Iterations(1)->Unit(benchmark::kSecond);

/// The public decode_batch at L=8, p=0.10, with this many shots in a call.
void decode_batch(benchmark::State& state) {
    constexpr size_t shots = 4096;
    const Job job(code_on("bcc", 8), "sweep", 0.1);
    const std::vector<uint8_t> syndromes = Sampler(job.code, job.noise).sample(0, shots)[0].syndromes;
    const Decoder decoder(Code({.size = 8}), {.resources = {"cpu", 1}});
    const size_t bytes = syndromes.size() / shots * state.range(0);
    for (size_t first = 0; state.KeepRunning(); first = (first + bytes) % syndromes.size()) {
        benchmark::DoNotOptimize(decoder.decode_batch(std::span(syndromes).subspan(first, bytes)).status.data());
    }
}
BENCHMARK(decode_batch)->Arg(1)->Arg(4096)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace chromasweep
