// Stim's detector error models. docs/circuits.md describes what is read, and the limits.
#pragma once

#include <array>
#include <string_view>

#include "lattices/base/csr.h"

namespace chromasweep {

inline constexpr size_t max_model_bytes = size_t{256} << 20;
inline constexpr size_t max_dem_depth = 16;
/// Instructions and their targets together, with every repeat unrolled.
inline constexpr double max_dem_items = 1 << 27;
inline constexpr uint32_t max_detectors = 1 << 24;
inline constexpr uint32_t max_observables = 1 << 16;

/// With its repeats unrolled.
struct DetectorErrorModel {
    using Coordinates = std::array<float, 5>;

    /// For each error: what it flips, sorted, its probability, and its line in the text.
    Csr detectors;
    Csr observables;
    std::vector<double> probabilities;
    std::vector<uint32_t> lines;
    /// For each detector, its first coordinates. Those that it lacks are NaN.
    std::vector<Coordinates> coordinates;
};

/// A refusal names the line.
DetectorErrorModel parse_dem(std::string_view bytes);

}  // namespace chromasweep
