// Holds each of the CPU's targets to the reference, and a word of 512 shots on any processor.
#pragma once

#include "kernels/backends/cpu_backend.h"
#include "kernels/backends/reference_backend.h"
#include "tests/support/trial.h"

namespace chromasweep {

namespace wide {
std::unique_ptr<Engine> make_engine(const Plan& plan, SharedTables& tables, EngineOptions options);
}

inline void on_every_target(const Trial& trial, const std::function<void(const Backend&)>& check) {
    std::vector<CpuTarget> targets(cpu_targets().begin(), cpu_targets().end());
    targets.push_back({"wide", 512, wide::make_engine, nullptr});
    for (const CpuTarget& target : targets) {
        SCOPED_TRACE(target.name);
        check(*make_cpu_backend(trial.plan, &target));
    }
}

/// Expects the reference's counts, corrections, observables and statuses.
inline void expect_identical(const Trial& trial, size_t shots) {
    const auto reference = make_reference_backend(trial.plan);
    const std::vector<uint8_t> records = trial.syndromes(shots);
    const Outcome corrections = trial.decode(*reference, records);
    // From the middle of a group of shots, and across the end of a block.
    const uint64_t first = (uint64_t{1} << 40) + 475;
    const std::vector<Counts> counts = trial.engine(*reference, shots)->run(trial.noise, first, first + shots);
    on_every_target(trial, [&](const Backend& backend) {
        trial.expect_outcome(backend, records, corrections);
        EXPECT_TRUE(trial.engine(backend, shots)->run(trial.noise, first, first + shots) == counts);
    });
}

}  // namespace chromasweep
