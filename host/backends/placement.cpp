#include "host/backends/placement.h"

#include <algorithm>

#include "host/support/machine.h"
#include "host/support/names.h"
#include "kernels/backends/cpu_backend.h"
#include "kernels/backends/cuda_backend.h"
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

}  // namespace

Placement place(const Resources& resources, const ResolvedDecoder& decoder, LocalRank local) {
    constexpr std::string_view backends[] = {"auto", "cpu", "cuda", "reference"};
    const std::string_view backend = backends[choose(resources.backend, backends, "backend")];
    if (resources.threads < 0 || resources.threads > max_threads) {
        refuse("threads is {}, but must be 1 to {}, or 0 for all cores", resources.threads, max_threads);
    }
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
                return {BackendKind::cuda, device, engines_per_gpu, fmt::format("cuda ({})", name),
                        resources.threads > 1 ? "threads has no effect on a GPU; use the cpu backend for them" : ""};
            }
            reason += fmt::format("{}{}: {}", reason.empty() ? "" : "; ", name, problem);
        }
        if (needs_gpu) refuse("the cuda backend cannot be used: {}", reason);
        why_not_gpu = "; no GPU is used: " + reason;
    } else if (needs_gpu) {
        refuse("a device is given, but the {} backend uses no GPU", backend);
    }
    const Machine machine = Machine::read();
    const int share = std::clamp(std::min(machine.own_cores, machine.cores / local.ranks), 1, max_threads);
    const int threads = resources.threads > 0 ? resources.threads : share;
    const std::string warning = binding_warning(machine, threads, resources.threads > 0, local);
    const std::string count = fmt::format("{} thread{}", threads, threads == 1 ? "" : "s");
    if (backend == "reference")
        return {BackendKind::reference, 0, threads, fmt::format("reference ({})", count), warning};
    return {BackendKind::cpu, 0, threads, fmt::format("cpu ({}, {}){}", cpu_targets().back().name, count, why_not_gpu),
            warning};
}

std::unique_ptr<Backend> make_backend(const Placement& placement, std::shared_ptr<const Plan> plan) {
    if (placement.kind == BackendKind::cuda) return make_cuda_backend(std::move(plan), placement.device);
    if (placement.kind == BackendKind::reference) return make_reference_backend(std::move(plan));
    return make_cpu_backend(std::move(plan));
}

}  // namespace chromasweep
