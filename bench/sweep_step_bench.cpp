// One sweep step with every vertex busy, beside a plain XOR pass over the same bytes, and beside the sampler.
// This file is compiled for the machine that it is built on, with its widest word.
#define CHROMASWEEP_TARGET native
#if defined(__AVX512BW__)
#define CHROMASWEEP_WORD_BYTES 64
#define CHROMASWEEP_FEATURES "avx512bw"
#elif defined(__AVX2__)
#define CHROMASWEEP_WORD_BYTES 32
#define CHROMASWEEP_FEATURES "avx2"
#else
#define CHROMASWEEP_WORD_BYTES 16
#endif

#include <benchmark/benchmark.h>

#include "bench/stopwatch.h"
#include "kernels/cpu/target.h"
#include "tests/support/job.h"

namespace chromasweep::native {
namespace {

/// One restriction's syndrome and frame for a word of shots.
struct Columns {
    /// `changed` is the share of the rule's entries that are drawn at random.
    Columns(const char* lattice, int64_t size, double changed = 0)
        : job(code_on(lattice, size), with_random_rule(code_on(lattice, size), changed), 0.12),
          view(view_of(*job.plan, [](const auto& array) { return array.data(); })),
          error_buffer(job.code->qubits(), 1),
          syndrome_buffer(job.code->checks.rows(), 1),
          frame_buffer(job.plan->restrictions.qubits(), 1),
          error(error_buffer.cleared(device, 1)),
          syndrome(syndrome_buffer.cleared(device, 1)),
          frame(frame_buffer.cleared(device, 1)) {}

    void add_noise(Field<SimdWord> field, const FlipDistribution& flips) {
        CpuDevice::launch(
            noise_tiles(field.sites), 1,
            AddNoise<SimdWord>{field, view_of(flips, flips.cumulative.data()), ++key, 0, limbs<SimdWord>});
    }

    /// The syndrome of fresh errors, restricted to RGB.
    void refill() {
        CpuDevice::clear(error);
        add_noise(error, job.noise.qubit_flips);
        const Restrictions& restrictions = job.plan->restrictions;
        CpuDevice::clear(syndrome);
        for (uint32_t check = 0; check < syndrome.sites; ++check) {
            for (uint32_t target : restrictions.targets[check]) {
                if (target % Restrictions::copy_stride != 0) continue;
                syndrome[0][target / Restrictions::copy_stride] = parity(view.checks, check, error[0]);
            }
        }
    }

    Job job;
    CpuPlan plan{*job.plan};
    CpuDevice device{plan};
    PlanView view;
    FieldBuffer<CpuDevice> error_buffer, syndrome_buffer, frame_buffer;
    Field<SimdWord> error, syndrome, frame;
    uint64_t key = 0;
};

/// The step and the pass take turns, so that they meet the same machine.
void sweep_step(benchmark::State& state, const char* lattice, double changed) {
    Columns columns(lattice, state.range(0), changed);
    CpuSweeper sweeper(columns.plan, columns.view.sweep, columns.job.options().settings.sweep);
    const auto xor_pass = [&] {
        for (const Field<SimdWord>& field : {columns.syndrome, columns.frame}) {
            for (uint32_t site = 0; site < field.sites; ++site) field.data[site] ^= 0x55555555;
            benchmark::ClobberMemory();
        }
    };
    constexpr int repeats = 3;
    // In one direction the rule soon comes to rest. Going back and forth, it stays busy.
    uint32_t direction = 0;
    size_t acting = 0;
    const auto step = [&] {
        acting = sweeper.step_all(columns.syndrome, columns.frame, direction ^= 4, 1).acting_vertices;
    };
    std::vector<double> steps;
    std::vector<double> passes;
    while (state.KeepRunning()) {
        columns.refill();
        // The first steps spread the loops over every vertex, and fill the caches.
        for (int i = 0; i < repeats; ++i) step();
        for (int i = 0; i < repeats; ++i) steps.push_back(seconds_of(step));
        for (int i = 0; i < repeats; ++i) passes.push_back(seconds_of(xor_pass));
    }
    state.counters["step_seconds"] = median(steps);
    state.counters["qubits"] = columns.job.code->qubits();
    state.counters["xor_seconds"] = median(passes);
    state.counters["busy"] = static_cast<double>(acting) / static_cast<double>(columns.job.plan->sweep.sites.size());
    state.counters["lanes"] = limbs<SimdWord> * 32;
}
BENCHMARK_CAPTURE(sweep_step, tetrahedral, "tetrahedral", 0)->Arg(23)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(sweep_step, tenth_changed, "bcc", 0.1)->Arg(8)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(sweep_step, all_changed, "bcc", 1)->Arg(8)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(sweep_step, bcc, "bcc", 0)->Arg(8)->Arg(12)->Arg(32)->Unit(benchmark::kMillisecond);

/// The sampler's part of one noisy cycle at p = q = 0.01.
void sample_cycle(benchmark::State& state) {
    Columns columns("bcc", state.range(0));
    const FlipDistribution flips(0.01);
    while (state.KeepRunning()) {
        columns.add_noise(columns.error, flips);
        columns.add_noise(columns.syndrome, flips);
    }
    state.counters["lanes"] = limbs<SimdWord> * 32;
}
BENCHMARK(sample_cycle)->Arg(12)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace chromasweep::native
