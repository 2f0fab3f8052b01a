// Counts one batch of the whole job in the simulator: unless told otherwise, on bcc and posing as an A100. With cycles,
// q is p. PTX_FILE gets the module of the kernel with the most instructions. bench/cuda_table.py reads the lines.
#include <fmt/format.h>

#include <fstream>

#include "kernels/backends/cuda_backend.h"
#include "tests/cuda/simulator/simulator.h"
#include "tests/support/job.h"

int main(int argc, char** argv) try {
    using namespace chromasweep;
    if (argc < 5 || argc > 10) {
        throw std::invalid_argument(
            "usage: cuda_counts DECODER SIZE P SHOTS [CYCLES [SHARED_KIB [LATTICE [FAMILY [PTX_FILE]]]]]");
    }
    const double p = std::stod(argv[3]);
    const uint32_t cycles = argc > 5 ? std::stoul(argv[5]) : 1;
    const simulator::Pose pose{.shared_bytes = (argc > 6 ? std::stoul(argv[6]) : 163) << 10};
    const CodeKind kind{argc > 8 && std::string_view(argv[8]) == "toric" ? Family::toric : Family::color};
    const Job job(code_on(argc > 7 ? argv[7] : "bcc", std::stoi(argv[2]), kind), argv[1], p, cycles > 1 ? p : 0,
                  cycles);
    simulator::reset({.free_memory = size_t{16} << 30, .devices = {pose}});
    EngineOptions options = job.options();
    options.most_shots = std::stoul(argv[4]);
    const auto backend = make_cuda_backend(job.plan, 0);
    const auto engine = backend->make_engine(options);
    simulator::reset({.free_memory = size_t{16} << 30, .devices = {pose}, .counts_accesses = true});
    engine->run(job.noise, 0, options.most_shots);
    const simulator::Traffic traffic = simulator::traffic();
    fmt::print("{}\n", traffic.waits);
    for (const auto& [name, counts] : traffic.kernels) {
        fmt::print("{} {} {} {} {} {} {} {} {} {}\n", name, counts.launches, counts.sectors, counts.bytes,
                   counts.shared_accesses, counts.bank_conflicts, counts.instructions, counts.block_threads,
                   counts.shared_bytes, counts.longest_thread);
    }
    if (argc < 10) return 0;
    const auto busiest =
        std::ranges::max_element(traffic.kernels, {}, [](const auto& item) { return item.second.instructions; });
    std::ofstream(argv[9]) << simulator::ptx_of(busiest->first);
} catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
}
