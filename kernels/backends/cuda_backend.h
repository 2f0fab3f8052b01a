// The cuda backend: the whole pipeline on a GPU. This header needs no CUDA.
#pragma once

#include <string>
#include <vector>

#include "kernels/cuda/launch_shape.h"

namespace chromasweep {

struct CudaStatus {
    /// The GPUs' names, by device number.
    std::vector<std::string> devices;
    /// Why there are none.
    std::string reason;
    /// Each one's architecture, size and driver.
    std::vector<std::string> details = {};
};

CudaStatus cuda_status();
/// Tries the device. Returns why it cannot be used, or nothing.
std::string probe_gpu(int device);

/// Engines that share a GPU. While one copies records through pinned memory, the other's kernels run.
inline constexpr int engines_per_gpu = 2;
/// An engine's batch has at most so many bytes of records, unless 32 shots have more.
inline constexpr size_t most_gpu_record_bytes = size_t{256} << 20;

/// Its engines share one copy of the plan, whose decoder must run on a GPU. A failed CUDA call throws, and names the
/// call. A lack of memory is a GpuOutOfMemory.
std::unique_ptr<Backend> make_cuda_backend(std::shared_ptr<const Plan> plan, int device, const GpuCaps& caps = {});

}  // namespace chromasweep
