// The cpu backend: the kernels over SIMD words, compiled for several instruction sets and chosen at run time.
#pragma once

#include <string_view>

#include "kernels/cpu/soft_belief.h"
#include "kernels/plan/engine.h"
#include "kernels/plan/lazy.h"

namespace chromasweep {

struct CpuTarget {
    std::string_view name;
    uint32_t lanes;
    std::unique_ptr<Engine> (*make_engine)(const Plan& plan, SharedTables& tables, EngineOptions options);
    const SoftBeliefKernels* soft_belief;
};

/// The targets that this processor can run, narrowest first.
std::span<const CpuTarget> cpu_targets();

/// The widest target, unless few shots would leave it half empty or a large lattice would make its batch huge.
const CpuTarget& cpu_target_for(const BatchShape& shape, uint64_t most_shots);

/// With no `target`, each engine gets the one that suits it. All targets give the same results.
std::unique_ptr<Backend> make_cpu_backend(std::shared_ptr<const Plan> plan, const CpuTarget* target = nullptr);

}  // namespace chromasweep
