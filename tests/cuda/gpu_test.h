// The same CUDA tests are linked twice: against the simulator, and against the real runtime, where they skip without a
// GPU.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>

namespace chromasweep {

/// In the simulator, sets the order of threads and poses as a card with so much shared memory. A GPU has its own, so
/// tests cap the backend too.
void shuffle_threads(uint64_t seed, size_t shared_bytes = 163 << 10);

class Gpu : public ::testing::Test {
protected:
    void SetUp() override;
};

}  // namespace chromasweep
