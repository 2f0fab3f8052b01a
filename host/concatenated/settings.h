// The options of concatenated matching.
#pragma once

#include <cstdint>

namespace chromasweep {

struct ConcatenatedSettings {
    bool relift = true;
    /// Runs of belief propagation, each with priors of its own, and the iterations in each.
    uint32_t ensemble = 0;
    uint32_t iterations = 0;
};

}  // namespace chromasweep
