#include "kernels/backends/cuda_backend.h"
#include "tests/cuda/gpu_test.h"

namespace chromasweep {

void shuffle_threads(uint64_t /*seed*/, size_t /*shared_bytes*/) {}

void Gpu::SetUp() {
    if (const CudaStatus status = cuda_status(); status.devices.empty()) GTEST_SKIP() << status.reason;
}

}  // namespace chromasweep
