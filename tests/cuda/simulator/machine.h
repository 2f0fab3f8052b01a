// Executes one kernel launch.
#pragma once

#include <array>
#include <random>
#include <span>

#include "tests/cuda/simulator/device_memory.h"
#include "tests/cuda/simulator/ptx.h"
#include "tests/cuda/simulator/simulator.h"

namespace simulator {

using Extent = std::array<uint32_t, 3>;

struct Launch {
    const Kernel& kernel;
    Extent grid;
    Extent block;
    std::span<uint8_t> parameters;
    DeviceMemory& memory;
    std::mt19937_64& random;
    size_t dynamic_shared_bytes;
    const Controls& controls;
    KernelCounts& counts;
};

/// Throws Fault.
void execute(const Launch& launch);

}  // namespace simulator
