// The cuda backend: the whole pipeline on a GPU. This header needs no CUDA.
#pragma once

#include <string>
#include <vector>

#include "kernels/plan/engine.h"

namespace chromasweep {

struct CudaStatus {
    /// The GPUs' names, by device number.
    std::vector<std::string> devices;
    /// Why there are none.
    std::string reason;
};

CudaStatus cuda_status();
/// Tries the device. Returns why it cannot be used, or nothing.
std::string probe_gpu(int device);

/// Set on the threads that are the library's or the program's own. Any other gets its current device back after a call,
/// which on such a thread would only start a context on a GPU that nobody asked for.
inline thread_local bool is_own_thread = false;

/// Engines that share a GPU. While one copies records through pinned memory, the other's kernels run.
inline constexpr int engines_per_gpu = 2;

/// Uploads the plan once. Its toric decoder must be the sweep. A failed CUDA call throws, and names the call.
std::unique_ptr<Backend> make_cuda_backend(std::shared_ptr<const Plan> plan, int device);

}  // namespace chromasweep
