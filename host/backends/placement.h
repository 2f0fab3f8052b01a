// Which backend a decoder runs on, and with how many threads.
#pragma once

#include <atomic>

#include "chromasweep/decoder.h"
#include "host/decoders/decoder_spec.h"
#include "kernels/backends/cuda_backend.h"

namespace chromasweep {

enum class BackendKind : uint8_t { cpu, cuda, reference };

/// This process's place among those of its MPI job on one machine.
struct LocalRank {
    int rank = 0;
    int ranks = 1;
    bool is_launched = false;
};

struct Placement {
    BackendKind kind = BackendKind::cpu;
    int device = 0;
    /// Of the host.
    int threads = 1;
    std::string description;
    /// Empty unless the resources are not used as the user would expect.
    std::string warning;
    /// Set if `auto` has chosen a GPU. It is raised once that has run out of memory, and the CPU has taken over.
    std::shared_ptr<std::atomic<bool>> has_left_gpu = {};

    bool is_on_gpu() const { return kind == BackendKind::cuda && !(has_left_gpu && *has_left_gpu); }
    /// The threads that can work where the host has little to do.
    int engines() const { return is_on_gpu() ? engines_per_gpu : threads; }
    /// The description, or that of the CPU if it has taken over.
    std::string describe() const;

    /// Calls `action`. If the GPU runs out of memory and the CPU may take over, it calls it again.
    template <class Action>
    auto falling_back(Action action) const {
        try {
            return action();
        } catch (const GpuOutOfMemory& error) {
            leave_gpu(error);
            return action();
        }
    }
    /// Refuses if the GPU was asked for.
    void leave_gpu(const GpuOutOfMemory& error) const;
};

/// Refuses "cuda" where there is no GPU or the decoder does not run on one.
Placement place(const Resources& resources, const ResolvedDecoder& decoder, LocalRank local = {});

/// With `shares_engines`, a GPU's are shared as shared_engines.h describes.
std::unique_ptr<Backend> make_backend(const Placement& placement, std::shared_ptr<const Plan> plan,
                                      bool shares_engines = false);

}  // namespace chromasweep
