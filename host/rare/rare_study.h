// Estimates of rare failures for all points of a config, or for an error model at several scales.
#pragma once

#include "chromasweep/study.h"
#include "host/rare/population.h"
#include "host/specs/config.h"

namespace chromasweep {

inline constexpr uint32_t default_populations = 8;
inline constexpr uint32_t max_populations = 10'000;

/// Each point gets so many populations, with those that `options.out` has already.
std::vector<RareEstimate> estimate_rare(Config config, uint32_t populations, const RunOptions& options);

struct DemText {
    std::string_view bytes;
    /// Of its file, if it has one.
    std::string_view name = {};
};

/// Every probability of the model is multiplied by each scale in turn, and the decoder is built for that.
std::vector<RareEstimate> estimate_rare(const DemText& text, std::span<const double> scales, std::string_view decoder,
                                        uint32_t populations, const RunOptions& options);

}  // namespace chromasweep
