// Which basis and color each detector of a model has. Tools write that in different ways.
#pragma once

#include <string>

#include "host/formats/dem_file.h"

namespace chromasweep {

struct DetectorLabels {
    static constexpr int8_t ignored = -1;
    /// Only on a detector that no error flips.
    static constexpr int8_t unknown = -2;

    /// For each detector: 0, 1, 2 for red, green, blue X, and 3, 4, 5 for Z; or one of the above.
    std::vector<int8_t> marks;
    /// Whose way was read, in words.
    std::string convention;
};

/// Of the ways that fit the coordinates, takes the one in which most errors look like a color code's. Refuses a model
/// that none fits.
DetectorLabels read_labels(const DetectorErrorModel& model);

}  // namespace chromasweep
