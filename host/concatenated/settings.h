// The options of concatenated matching.
#pragma once

#include <cstdint>

namespace chromasweep {

/// Where the labels of a model's detectors come from.
enum class LabelSource : uint8_t { automatic, given, inferred };

struct ConcatenatedSettings {
    bool relift = true;
    /// How often a shot is solved, with other weights each time, and the iterations of belief behind those. Zero for no
    /// belief.
    uint32_t ensemble = 0;
    uint32_t iterations = 0;
    /// For a detector error model: its ignored detectors herald errors.
    bool has_heralds = false;
    LabelSource labels = LabelSource::automatic;
    /// Only what lies near a place where the orders of colors disagree is relifted, and not the whole shot.
    bool relifts_locally = false;
};

}  // namespace chromasweep
