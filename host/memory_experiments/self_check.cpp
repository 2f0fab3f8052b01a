#include "host/memory_experiments/self_check.h"

#include <fmt/format.h>

#include "host/automata/probe_automaton.h"
#include "host/decoders/automaton_rows.h"
#include "host/decoders/decoder_json.h"
#include "host/memory_experiments/sampler.h"
#include "kernels/backends/cpu_backend.h"
#include "kernels/backends/cuda_backend.h"
#include "kernels/backends/reference_backend.h"
#include "kernels/cuda/nvrtc.h"

namespace chromasweep {
namespace {

using BackendMaker = std::function<std::unique_ptr<Backend>(std::shared_ptr<const Plan>)>;

struct CheckJob {
    const char* lattice;
    int size;
    const char* decoder;
    double p;
    uint32_t cycles;
    Family family = Family::color;
    /// As on a lattice where a clean sweep does not prove the correction right.
    bool is_doubted = false;
    /// The decoder is the probe automaton, with these options.
    bool is_automaton = false;
};

/// With the caps below, these launch every kernel of a GPU.
constexpr CheckJob small_jobs[] = {
    {"bcc", 4, R"({"max_steps": 40})", 0.08, 1},
    {"bcc", 4, R"({"max_steps": 20})", 0.004, 3},
    {"tetrahedral", 7, "sweep", 0.02, 4},
    {"tetrahedral", 5, "sweep", 0.3, 1, Family::color, true},
    {"rhombic", 4, R"({"name": "belief-sweep", "iterations": 2})", 0.05, 1, Family::toric},
    {"rhombic", 4, R"({"name": "belief-sweep", "iterations": 2, "iterations_per_cycle": 1, "window": 2})", 0.02, 2,
     Family::toric},
    {"tetrahedral", 7, R"({"name": "belief-sweep", "iterations": 10, "descent": 1})", 0.15, 1},
    {"tetrahedral", 5, R"({"name": "belief-sweep", "iterations": 4, "iterations_per_cycle": 2})", 0.05, 3},
    {"tetrahedral", 7, R"({"name": "belief-sweep", "iterations": 3, "iterations_per_cycle": 3, "window": 2})", 0.08, 3},
    {"hexagonal", 3, R"({"name": "automaton", "max_steps": 10})", 0.02, 3, Family::color, false, true}};

/// These have blocks of many warps, threads with two rows, and several words of shots in a block's columns.
constexpr CheckJob large_jobs[] = {
    {"bcc", 32, R"({"period": 1, "max_steps": 12})", 0.003, 1},
    {"bcc", 12, R"({"period": 1, "max_steps": 24})", 0.005, 10},
    {"tetrahedral", 21, R"({"period": 1, "max_steps": 24, "descent": 1})", 0.03, 1},
    {"bcc", 8, R"({"name": "belief-sweep", "iterations": 6, "max_steps": 24})", 0.15, 1},
    {"bcc", 8, R"({"name": "belief-sweep", "iterations": 3, "iterations_per_cycle": 2, "window": 2, "max_steps": 24})",
     0.03, 3},
    {"hexagonal", 18, R"({"name": "automaton", "max_steps": 10})", 0.02, 3, Family::color, false, true}};

/// All of a device; so little that frames and messages leave the chip, and sweeps take several launches; and none.
constexpr GpuCaps gpu_caps[] = {{}, {.shared_bytes = 2000, .launch_updates = 2560}, {.shared_bytes = 0, .l2_bytes = 0}};

/// The counts of a run; the corrections and statuses for the same shots as records, and the outcomes of listed faults.
std::pair<std::vector<Counts>, std::vector<uint8_t>> outcome_of(const CheckJob& job, const BackendMaker& make,
                                                                uint32_t shots) {
    const auto code = std::make_shared<const CssCode>(make_code(built_in_lattice(job.lattice, job.size), {job.family}));
    const std::string text = job.is_automaton ? traced_decoder(probe_automaton(), *code, job.decoder) : job.decoder;
    const ResolvedDecoder decoder = resolve(parse_decoder(text), code->kind, outline_of(code->lattice));
    const auto plan = decoder.make_plan(code);
    if (job.is_doubted) plan->is_always_valid = false;
    const NoiseModel noise(*code, job.p, job.p, job.cycles, 1);
    Sampler sampler(code, noise);

    EngineOptions options{.p = job.p, .q = job.p};
    options.most_shots = shots;
    options.is_noisy = job.cycles > 1;
    const std::unique_ptr<Backend> backend = make(plan);
    const std::unique_ptr<Engine> engine = backend->make_engine(options);
    std::vector<uint8_t> results;
    for (uint32_t first = 0; first < shots; first += engine->capacity()) {
        const uint32_t count = std::min(engine->capacity(), shots - first);
        const auto [syndromes, errors, erasures] = sampler.sample(first, count)[0];
        std::vector<uint8_t> corrections(errors.size()), statuses(count);
        engine->begin(count, Wanted::corrections);
        engine->feed(syndromes, job.cycles, true, {});
        engine->collect({corrections, {}, statuses});
        for (size_t shot = 0, bytes = errors.size() / count; shot < count; ++shot) {
            std::ranges::copy(std::span(corrections).subspan(shot * bytes, bytes), std::back_inserter(results));
            results.push_back(statuses[shot]);
        }
    }
    const uint32_t listed = std::min(shots, 32U);
    const std::vector<BitFlip> flips{{0, 0}, {1, 0}, {0, listed - 1}};
    results.resize(results.size() + listed);
    engine->begin(listed, Wanted::observables);
    engine->run_cycle({0, listed, 0}, ListedFaults{flips}, true);
    engine->score(std::span(results).last(listed));
    return {engine->run(noise, 0, shots), results};
}

/// A backend that has been checked, or that needs no check, and the jobs on which others are compared with it.
struct Comparison {
    BackendMaker trusted;
    std::span<const CheckJob> jobs;
    uint32_t shots;
    bool runs_automata = true;

    BackendCheck of(const std::string& name, std::span<const BackendMaker> makers) const try {
        for (const CheckJob& job : jobs) {
            if (job.is_automaton && !runs_automata) continue;
            const auto expected = outcome_of(job, trusted, shots);
            if (std::ranges::all_of(makers,
                                    [&](const BackendMaker& make) { return outcome_of(job, make, shots) == expected; }))
                continue;
            return {name, BackendCheck::Outcome::fails,
                    fmt::format("it differs on {} {} with {}", job.lattice, job.size, job.decoder)};
        }
        return {name, BackendCheck::Outcome::agrees, {}};
    } catch (const std::exception& error) {
        return {name, BackendCheck::Outcome::fails, error.what()};
    }
};

BackendCheck check_gpu(int device, uint32_t large_shots) {
    const std::string name = fmt::format("cuda (device {})", device);
    if (const std::string problem = probe_gpu(device); !problem.empty())
        return {name, BackendCheck::Outcome::is_unusable, problem};
    std::vector<BackendMaker> makers;
    for (const GpuCaps& caps : gpu_caps)
        makers.emplace_back([&](auto plan) { return make_cuda_backend(std::move(plan), device, caps); });
    const bool runs_automata = nvrtc_problem().empty();
    BackendCheck check = Comparison{make_reference_backend, small_jobs, 32, runs_automata}.of(name, makers);
    if (check.outcome != BackendCheck::Outcome::agrees || large_shots == 0) return check;
    const BackendMaker cpu = [](auto plan) { return make_cpu_backend(std::move(plan)); };
    // Without shared memory and cache, a large lattice would take many thousands of launches.
    makers.resize(1);
    check = Comparison{cpu, large_jobs, large_shots, runs_automata}.of(name, makers);
    if (check.outcome == BackendCheck::Outcome::agrees)
        check.reason = fmt::format(", and with the CPU on large lattices (shots on each: {})", large_shots);
    return check;
}

}  // namespace

std::vector<BackendCheck> check_backends(uint32_t large_shots) {
    std::vector<BackendCheck> checks;
    for (const CpuTarget& target : cpu_targets()) {
        const BackendMaker make = [&](auto plan) { return make_cpu_backend(std::move(plan), &target); };
        checks.push_back(
            Comparison{make_reference_backend, small_jobs, 32}.of(fmt::format("cpu ({})", target.name), {&make, 1}));
    }
    for (int device = 0; device < std::ssize(cuda_status().devices); ++device)
        checks.push_back(check_gpu(device, large_shots));
    return checks;
}

}  // namespace chromasweep
