// Counts one batch of the whole job on bcc in the simulator, posing as an A100. bench/cuda_table.py reads its lines.
#include <fmt/format.h>

#include "kernels/cuda/cuda_backend.h"
#include "tests/cuda/simulator/simulator.h"
#include "tests/support/job.h"

int main(int argc, char** argv) try {
    using namespace chromasweep;
    if (argc != 5) throw std::invalid_argument("usage: cuda_counts DECODER SIZE P SHOTS");
    const Job job(code_on("bcc", std::stoi(argv[2])), argv[1], std::stod(argv[3]));
    EngineOptions options = job.options();
    options.most_shots = std::stoul(argv[4]);
    const auto backend = make_cuda_backend(job.plan, 0);
    const auto engine = backend->make_engine(options);
    simulator::reset({.counts_accesses = true});
    engine->run(job.noise, 0, options.most_shots);
    const simulator::Traffic traffic = simulator::traffic();
    fmt::print("{}\n", traffic.waits);
    for (const auto& [name, counts] : traffic.kernels) {
        fmt::print("{} {} {} {} {} {}\n", name, counts.launches, counts.sectors, counts.bytes, counts.shared_accesses,
                   counts.bank_conflicts);
    }
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}
