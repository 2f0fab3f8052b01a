#include "kernels/backends/cpu_backend.h"

namespace chromasweep {

namespace baseline {
std::unique_ptr<Engine> make_engine(const Plan& plan, SharedTables& tables, EngineOptions options);
extern const SoftBeliefKernels soft_belief;
}  // namespace baseline
namespace avx2 {
std::unique_ptr<Engine> make_engine(const Plan& plan, SharedTables& tables, EngineOptions options);
extern const SoftBeliefKernels soft_belief;
}  // namespace avx2
namespace avx512 {
std::unique_ptr<Engine> make_engine(const Plan& plan, SharedTables& tables, EngineOptions options);
extern const SoftBeliefKernels soft_belief;
}  // namespace avx512

namespace {

class CpuBackend final : public Backend {
public:
    CpuBackend(std::shared_ptr<const Plan> plan, const CpuTarget* target) : plan_(std::move(plan)), target_(target) {}

    std::unique_ptr<Engine> make_engine(EngineOptions options) const override {
        const Plan& plan = plan_->chosen_for(options);
        const CpuTarget& target = target_ ? *target_ : cpu_target_for(plan.shape, options.most_shots);
        return target.make_engine(plan, tables_, std::move(options));
    }

private:
    std::shared_ptr<const Plan> plan_;
    mutable SharedTables tables_;
    const CpuTarget* target_;
};

}  // namespace

std::span<const CpuTarget> cpu_targets() {
    static const std::vector<CpuTarget> targets = [] {
        std::vector<CpuTarget> found;
#ifdef CHROMASWEEP_HAS_baseline
        found.push_back({"baseline", 128, baseline::make_engine, &baseline::soft_belief});
#endif
#ifdef CHROMASWEEP_HAS_avx2
        if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
            found.push_back({"avx2", 256, avx2::make_engine, &avx2::soft_belief});
        }
#endif
#ifdef CHROMASWEEP_HAS_avx512
        if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
            __builtin_cpu_supports("bmi2")) {
            found.push_back({"avx512", 512, avx512::make_engine, &avx512::soft_belief});
        }
#endif
        if (found.empty()) throw std::runtime_error("this was built for another processor, with CHROMASWEEP_NATIVE");
        return found;
    }();
    return targets;
}

const CpuTarget& cpu_target_for(const BatchShape& shape, uint64_t most_shots) {
    const std::span<const CpuTarget> targets = cpu_targets();
    size_t index = 0;
    while (index + 1 < targets.size() && most_shots > targets[index].lanes &&
           shape.bits_per_shot() * targets[index + 1].lanes / 8 <= shape.most_batch_bytes) {
        ++index;
    }
    return targets[index];
}

std::unique_ptr<Backend> make_cpu_backend(std::shared_ptr<const Plan> plan, const CpuTarget* target) {
    return std::make_unique<CpuBackend>(std::move(plan), target);
}

}  // namespace chromasweep
