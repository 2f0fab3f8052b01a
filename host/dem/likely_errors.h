// An error that is likelier than not counts as having happened. What is decoded then is whether it has not.
#pragma once

#include "host/formats/dem_file.h"

namespace chromasweep {

/// What those errors flip between them, sorted.
struct LikelyFlips {
    std::vector<uint32_t> detectors;
    std::vector<uint32_t> observables;
};

/// Leaves `model` with no probability above one half.
inline LikelyFlips take_likely_errors(DetectorErrorModel& model) {
    LikelyFlips flips;
    const auto append = [](std::vector<uint32_t>& list, std::span<const uint32_t> more) {
        list.insert(list.end(), more.begin(), more.end());
    };
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        if (model.probabilities[error] <= 0.5) continue;
        model.probabilities[error] = 1 - model.probabilities[error];
        append(flips.detectors, model.detectors[error]);
        append(flips.observables, model.observables[error]);
    }
    cancel_pairs(flips.detectors);
    cancel_pairs(flips.observables);
    return flips;
}

}  // namespace chromasweep
