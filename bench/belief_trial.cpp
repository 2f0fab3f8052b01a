// Scores tunings of belief propagation for bench/belief_search.py, on bcc with p=q and the CPU's own kernels.
//
// Each line of input is a seed and then the members of a BeliefTuning. The answer is the share of qubits that BP
// believes wrongly after the last noisy cycle. The share of violated checks would not do: it rewards wrong domains.
#include <fmt/format.h>

#include <bit>
#include <iostream>

#include "kernels/backends/cpu_backend.h"
#include "kernels/belief/belief_plan.h"
#include "tests/support/job.h"

namespace chromasweep {
namespace {

double wrong_share(const Job& job, const BeliefSettings& settings, uint32_t shots, uint64_t seed) {
    // With no steps and no iterations after the last measurement, the correction is what was believed before it.
    const auto sweep = std::make_shared<SweepPlan>(job.sweep_plan());
    sweep->settings.max_steps = 0;
    const auto backend = make_cpu_backend(std::make_shared<BeliefPlan>(sweep, settings));
    EngineOptions options = job.options();
    options.most_shots = shots;
    const auto engine = backend->make_engine(options);
    if (shots > engine->capacity()) throw std::invalid_argument("the shots must fit in one batch");

    const NoiseModel noise(*job.code, job.p, job.q, job.noise.cycles + 1, seed);
    const Batch batch{0, shots, 0};
    engine->begin(shots, Wanted::corrections);
    for (uint32_t cycle = 0; cycle < job.noise.cycles; ++cycle) engine->run_cycle(batch, &noise, false);
    engine->run_cycle(batch, ListedFaults{}, true);
    std::vector<uint8_t> errors(shots * record_bytes(job.code->qubits())), corrections = errors;
    engine->read(Readout::errors, errors);
    engine->read(Readout::corrections, corrections);
    double wrong = 0;
    for (size_t i = 0; i < errors.size(); ++i) wrong += std::popcount(static_cast<uint8_t>(errors[i] ^ corrections[i]));
    return wrong / shots / job.code->qubits();
}

}  // namespace
}  // namespace chromasweep

int main(int argc, char** argv) try {
    using namespace chromasweep;
    if (argc != 7) throw std::invalid_argument("usage: belief_trial WINDOW ITERATIONS SIZE P CYCLES SHOTS");
    const auto count = [&](int index) { return static_cast<uint32_t>(std::stoul(argv[index])); };
    const double p = std::stod(argv[4]);
    const Job job(code_on("bcc", count(3)), "sweep", p, p, count(5));
    BeliefSettings settings{.iterations = 0, .iterations_per_cycle = count(2), .window = count(1)};
    BeliefTuning& tuning = settings.tuning;
    const std::array members{&tuning.prior_gain, &tuning.slope_gain, &tuning.light_gain,    &tuning.heavy_gain,
                             &tuning.echo,       &tuning.vote_gain,  &tuning.backward_gain, &tuning.fall,
                             &tuning.old_gain,   &tuning.old_fall};
    // The first line of output is the built-in tuning.
    for (const double* member : members) std::cout << *member << ' ';
    std::cout << '\n';
    for (uint64_t seed = 0; std::cin >> seed;) {
        for (double* member : members) std::cin >> *member;
        std::cout << wrong_share(job, settings, count(6), seed) << '\n';
    }
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}
