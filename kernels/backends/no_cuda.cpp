// The cuda backend of a build without the CUDA Toolkit.
#include "kernels/backends/cuda_backend.h"

namespace chromasweep {

CudaStatus cuda_status() {
    return {{}, "this build has no CUDA support"};
}

std::string probe_gpu(int /*device*/) {
    return cuda_status().reason;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the real backend keeps the plan.
std::unique_ptr<Backend> make_cuda_backend(std::shared_ptr<const Plan> /*plan*/, int /*device*/,
                                           const GpuCaps& /*caps*/) {
    throw std::runtime_error(cuda_status().reason);
}

}  // namespace chromasweep
