// The options of concatenated matching.
#pragma once

#include <cstdint>

namespace chromasweep {

struct ConcatenatedSettings {
    bool relift = true;
    /// How often a shot is solved, with other weights each time, and the iterations of belief behind those. Zero for no
    /// belief.
    uint32_t ensemble = 0;
    uint32_t iterations = 0;
    /// For a detector error model: its ignored detectors herald errors.
    bool has_heralds = false;
};

}  // namespace chromasweep
