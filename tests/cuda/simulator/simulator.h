// A stand-in for the CUDA runtime that executes the PTX inside nvcc's own objects. For tests only.
//
// It runs blocks and threads in a seeded random order, switches between them at stores, checks every address, and fills
// new memory with noise. It stops on any instruction that it does not know. It does not model time: calls complete at
// once, and memory is sequentially consistent, so a missing stream synchronization or fence goes unnoticed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace simulator {

struct Controls {
    uint64_t seed = 0;
    size_t free_memory = size_t{1} << 30;
    /// A runtime function that fails from now on.
    std::string failing_call = {};
};

struct Traffic {
    uint64_t launches = 0;
    uint64_t synchronizations = 0;
    uint64_t bytes_to_host = 0;
    uint64_t bytes_to_device = 0;
};

/// Also clears any fault and the traffic.
void reset(const Controls& controls);
Traffic traffic();
/// How often the kernels with this in their name were launched.
uint64_t launches_of(const std::string& name);

}  // namespace simulator
