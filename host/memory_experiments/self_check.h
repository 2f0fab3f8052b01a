// Decodes a few small batches on every backend of this machine, and compares them with the reference. A GPU is also
// compared with the CPU backend, on lattices that fill its blocks.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace chromasweep {

struct BackendCheck {
    enum class Outcome : uint8_t { agrees, fails, is_unusable };

    std::string backend;
    Outcome outcome;
    /// Why it fails or cannot be used, or what more it agrees with.
    std::string reason;
};

inline constexpr uint32_t default_check_shots = 2048;

/// Each of a GPU's large jobs has so many shots. With 0 they are left out.
std::vector<BackendCheck> check_backends(uint32_t large_shots = default_check_shots);

}  // namespace chromasweep
