// Runs the populations of some points on all threads, and keeps each as it is finished.
#pragma once

#include "chromasweep/study.h"
#include "host/memory_experiments/scorer.h"
#include "host/rare/population.h"

namespace chromasweep {

struct RarePoint {
    /// Without populations.
    RareEstimate estimate;
    /// Safe to call from several threads. It is dropped, with what it has built, after the point's last population.
    std::function<std::unique_ptr<Scorer>()> make_scorer;
};

struct Campaign {
    std::vector<RarePoint> points;
    uint32_t populations;
    int threads;
    /// Told at the start.
    std::vector<std::string> messages;
    std::optional<uint64_t> seed;

    /// One estimate for each point. A population depends on the seed, its point and its number alone.
    std::vector<RareEstimate> run(const RunOptions& options) &&;
};

}  // namespace chromasweep
