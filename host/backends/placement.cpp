#include "host/backends/placement.h"

#include <algorithm>

#include "host/backends/shared_engines.h"
#include "host/support/machine.h"
#include "host/support/names.h"
#include "kernels/backends/cpu_backend.h"
#include "kernels/backends/reference_backend.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

constexpr int max_threads = 1024;

std::string binding_warning(const Machine& machine, int threads, bool were_given, LocalRank local) {
    const int wanted = were_given ? threads : machine.cores / local.ranks;
    if (!local.is_launched || wanted <= machine.own_cores) return {};
    return fmt::format(
        "the launcher has bound each rank to {} core(s), where {} could work; use `mpirun --bind-to none`, or give "
        "srun "
        "--cpus-per-task",
        machine.own_cores, wanted);
}

std::string count_threads(int threads) {
    return fmt::format("{} thread{}", threads, threads == 1 ? "" : "s");
}

std::string describe_cpu(int threads) {
    return fmt::format("cpu ({}, {})", cpu_targets().back().name, count_threads(threads));
}

/// Makes a GPU's engines for as long as the placement is on it, and then the CPU's.
class GpuOrCpuBackend final : public Backend {
public:
    GpuOrCpuBackend(Placement placement, const std::shared_ptr<const Plan>& plan, bool shares_engines)
        : placement_(std::move(placement)), cpu_(make_cpu_backend(plan)) {
        placement_.falling_back([&] {
            if (placement_.is_on_gpu()) gpu_ = make_cuda_backend(plan, placement_.device);
        });
        if (gpu_ && shares_engines) gpu_ = with_shared_engines(std::move(gpu_));
    }

    std::unique_ptr<Engine> make_engine(EngineOptions options) const override {
        return placement_.falling_back([&] { return (placement_.is_on_gpu() ? gpu_ : cpu_)->make_engine(options); });
    }

private:
    const Placement placement_;
    std::unique_ptr<Backend> cpu_, gpu_;
};

}  // namespace

std::string Placement::describe() const {
    return kind != BackendKind::cuda || is_on_gpu()
               ? description
               : describe_cpu(threads) + "; no GPU is used: its memory has run out";
}

void Placement::leave_gpu(const GpuOutOfMemory& error) const {
    if (!has_left_gpu) refuse("{}; use the cpu backend", error.what());
    *has_left_gpu = true;
}

Placement place(const Resources& resources, const ResolvedDecoder& decoder, LocalRank local) {
    constexpr std::string_view backends[] = {"auto", "cpu", "cuda", "reference"};
    const std::string_view backend = backends[choose(resources.backend, backends, "backend")];
    if (resources.threads < 0 || resources.threads > max_threads) {
        refuse("threads is {}, but must be 1 to {}, or 0 for all cores", resources.threads, max_threads);
    }
    const Machine machine = Machine::read();
    const int share = std::clamp(std::min(machine.own_cores, machine.cores / local.ranks), 1, max_threads);
    const int threads = resources.threads > 0 ? resources.threads : share;
    const bool needs_gpu = backend == "cuda" || resources.device;
    std::string why_not_gpu;
    if (backend == "auto" || backend == "cuda") {
        CudaStatus cuda =
            decoder.row->runs_on_gpu
                ? cuda_status()
                : CudaStatus{{},
                             fmt::format("{} runs on the CPU only", (decoder.next ? *decoder.next : decoder).label())};
        const std::string obstacle =
            decoder.row->gpu_problem && !cuda.devices.empty() ? decoder.row->gpu_problem() : "";
        if (!obstacle.empty()) cuda = {{}, obstacle};
        const auto count = static_cast<int>(cuda.devices.size());
        if (resources.device && count > 0 && (resources.device < 0 || resources.device >= count)) {
            refuse("there is no GPU {}; the devices are 0 to {}", *resources.device, count - 1);
        }
        std::string reason = cuda.reason;
        for (int tried = 0; tried < (resources.device ? std::min(count, 1) : count); ++tried) {
            const int device = resources.device.value_or((local.rank + tried) % count);
            const std::string name = fmt::format("device {}, {}", device, cuda.devices[device]);
            const std::string problem = probe_gpu(device);
            if (problem.empty()) {
                return {BackendKind::cuda,
                        device,
                        threads,
                        fmt::format("cuda ({})", name),
                        resources.threads > 1 ? "threads has no effect on a GPU; use the cpu backend for them" : "",
                        needs_gpu ? nullptr : std::make_shared<std::atomic<bool>>()};
            }
            reason += fmt::format("{}{}: {}", reason.empty() ? "" : "; ", name, problem);
        }
        if (needs_gpu) refuse("the cuda backend cannot be used: {}", reason);
        why_not_gpu = "; no GPU is used: " + reason;
    } else if (needs_gpu) {
        refuse("a device is given, but the {} backend uses no GPU", backend);
    }
    const std::string warning = binding_warning(machine, threads, resources.threads > 0, local);
    if (backend == "reference")
        return {BackendKind::reference, 0, threads, fmt::format("reference ({})", count_threads(threads)), warning};
    return {BackendKind::cpu, 0, threads, describe_cpu(threads) + why_not_gpu, warning};
}

std::unique_ptr<Backend> make_backend(const Placement& placement, std::shared_ptr<const Plan> plan,
                                      bool shares_engines) {
    if (placement.kind == BackendKind::cuda) return std::make_unique<GpuOrCpuBackend>(placement, plan, shares_engines);
    if (placement.kind == BackendKind::reference) return make_reference_backend(std::move(plan));
    return make_cpu_backend(std::move(plan));
}

}  // namespace chromasweep
