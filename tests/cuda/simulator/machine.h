// Executes one kernel launch.
#pragma once

#include <array>
#include <span>

#include "kernels/words/random.h"
#include "tests/cuda/simulator/device_memory.h"
#include "tests/cuda/simulator/ptx.h"
#include "tests/cuda/simulator/simulator.h"

namespace simulator {

using Extent = std::array<uint32_t, 3>;

/// SplitMix64. A draw is made at every store, so it must be cheap.
struct Random {
    using result_type = uint64_t;
    static constexpr uint64_t min() { return 0; }
    static constexpr uint64_t max() { return UINT64_MAX; }
    uint64_t operator()() { return stream.next(); }

    chromasweep::scalar::RandomStream stream;
};

struct Launch {
    const Kernel& kernel;
    Extent grid;
    Extent block;
    std::span<uint8_t> parameters;
    DeviceMemory& memory;
    Random& random;
    size_t dynamic_shared_bytes;
    const Controls& controls;
    KernelCounts& counts;
};

/// Throws Fault.
void execute(const Launch& launch);

}  // namespace simulator
