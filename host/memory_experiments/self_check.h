// Decodes a few small batches on every backend of this machine, and compares them with the reference.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace chromasweep {

struct BackendCheck {
    enum class Outcome : uint8_t { agrees, fails, is_unusable };

    std::string backend;
    Outcome outcome;
    /// Unless it agrees.
    std::string reason;
};

std::vector<BackendCheck> check_backends();

}  // namespace chromasweep
