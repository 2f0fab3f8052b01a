// Which basis and color each detector of a model has. Tools write that in different ways.
#pragma once

#include <string>

#include "host/concatenated/settings.h"
#include "host/formats/dem_file.h"

namespace chromasweep {

struct DetectorLabels {
    static constexpr int8_t ignored = -1;
    /// On a detector that no error flips, or that repeats an observable. Unlike an ignored one, it is never a herald.
    static constexpr int8_t unknown = -2;

    /// For each detector: 0, 1, 2 for red, green, blue X, and 3, 4, 5 for Z; or one of the above.
    std::vector<int8_t> marks;
    /// Whose way was read, in words.
    std::string convention;
    bool are_inferred = false;
    std::vector<std::string> warnings = {};
};

/// Of the ways that fit the coordinates, takes the one in which most errors look like a color code's. If none fits,
/// it infers labels, or with LabelSource::given refuses the model.
DetectorLabels find_labels(const DetectorErrorModel& model, LabelSource source);

}  // namespace chromasweep
