#include "host/memory_experiments/self_check.h"
#include "kernels/backends/cuda_backend.h"
#include "tests/cuda/gpu_test.h"

namespace chromasweep {

void shuffle_threads(uint64_t /*seed*/, size_t /*shared_bytes*/) {}

void Gpu::SetUp() {
    if (const CudaStatus status = cuda_status(); status.devices.empty()) GTEST_SKIP() << status.reason;
}

TEST_F(Gpu, ThousandsOfShotsOnLargeLatticesAreThoseOfTheCpu) {
    for (const BackendCheck& check : check_backends(4096))
        EXPECT_NE(check.outcome, BackendCheck::Outcome::fails) << check.backend << ": " << check.reason;
}

}  // namespace chromasweep
