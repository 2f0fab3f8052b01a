// The same CUDA tests are linked twice: against the simulator, and against the real runtime, where they skip without a
// GPU.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>

namespace chromasweep {

/// In the simulator, sets the order of threads and the shared memory of a block. A GPU has its own.
void shuffle_threads(uint64_t seed, size_t shared_bytes = 163 << 10);

class Gpu : public ::testing::Test {
protected:
    void SetUp() override;
};

}  // namespace chromasweep
