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

struct SmallJob {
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
constexpr SmallJob small_jobs[] = {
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

/// All of a device; so little that frames and messages leave the chip, and sweeps take several launches; and none.
constexpr GpuCaps gpu_caps[] = {{}, {.shared_bytes = 2000, .launch_updates = 2560}, {.shared_bytes = 0, .l2_bytes = 0}};

/// The counts of a run; the corrections and statuses for the same shots as records, and the outcomes of listed faults.
std::pair<std::vector<Counts>, std::vector<uint8_t>> outcome_of(const SmallJob& job, const BackendMaker& make) {
    constexpr uint32_t shots = 32;
    const auto code = std::make_shared<const CssCode>(make_code(built_in_lattice(job.lattice, job.size), {job.family}));
    const std::string text = job.is_automaton ? traced_decoder(probe_automaton(), *code, job.decoder) : job.decoder;
    const ResolvedDecoder decoder = resolve(parse_decoder(text), code->kind, outline_of(code->lattice));
    const auto plan = decoder.make_plan(code);
    if (job.is_doubted) plan->is_always_valid = false;
    const NoiseModel noise(*code, job.p, job.p, job.cycles, 1);
    const auto [syndromes, errors, erasures] = Sampler(code, noise).sample(0, shots)[0];

    EngineOptions options{.p = job.p, .q = job.p};
    options.most_shots = shots;
    options.is_noisy = job.cycles > 1;
    const std::unique_ptr<Backend> backend = make(plan);
    const std::unique_ptr<Engine> engine = backend->make_engine(options);
    std::vector<uint8_t> results(errors.size() + 2 * shots);
    engine->begin(shots, Wanted::corrections);
    engine->feed(syndromes, job.cycles, true, {});
    engine->collect({std::span(results).first(errors.size()), {}, std::span(results).last(shots)});
    const std::vector<BitFlip> flips{{0, 0}, {1, 0}, {0, shots - 1}};
    engine->begin(shots, Wanted::observables);
    engine->run_cycle({0, shots, 0}, ListedFaults{flips}, true);
    engine->score(std::span(results).subspan(errors.size(), shots));
    return {engine->run(noise, 0, shots), results};
}

BackendCheck check_one(const std::string& name, const std::vector<BackendMaker>& makers,
                       bool runs_automata = true) try {
    for (const SmallJob& job : small_jobs) {
        if (job.is_automaton && !runs_automata) continue;
        const auto expected = outcome_of(job, make_reference_backend);
        if (std::ranges::all_of(makers, [&](const BackendMaker& make) { return outcome_of(job, make) == expected; }))
            continue;
        return {name, BackendCheck::Outcome::fails,
                fmt::format("it differs on {} {} with {}", job.lattice, job.size, job.decoder)};
    }
    return {name, BackendCheck::Outcome::agrees, {}};
} catch (const std::exception& error) {
    return {name, BackendCheck::Outcome::fails, error.what()};
}

}  // namespace

std::vector<BackendCheck> check_backends() {
    std::vector<BackendCheck> checks;
    for (const CpuTarget& target : cpu_targets()) {
        checks.push_back(check_one(fmt::format("cpu ({})", target.name),
                                   {[&](auto plan) { return make_cpu_backend(std::move(plan), &target); }}));
    }
    for (int device = 0; device < std::ssize(cuda_status().devices); ++device) {
        const std::string name = fmt::format("cuda (device {})", device);
        const std::string problem = probe_gpu(device);
        std::vector<BackendMaker> makers;
        for (const GpuCaps& caps : gpu_caps) {
            makers.emplace_back([&](auto plan) { return make_cuda_backend(std::move(plan), device, caps); });
        }
        checks.push_back(problem.empty() ? check_one(name, makers, nvrtc_problem().empty())
                                         : BackendCheck{name, BackendCheck::Outcome::is_unusable, problem});
    }
    return checks;
}

}  // namespace chromasweep
