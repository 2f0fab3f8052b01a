// What one population of failing shots has found, and what several say together.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace chromasweep {

struct Population {
    uint64_t seed = 0;
    uint64_t index = 0;
    /// Zero if no failure was found at any noise.
    double rate = 0;
    /// At one rung, the failures that its rate foretold for some fresh shots, and those that they had.
    double foretold = 0;
    uint64_t observed = 0;
    /// The failing shot with the fewest faults: a word for each.
    std::string lightest;
    uint64_t decodings = 0;
    double seconds = 0;
};

/// All populations of one point.
struct RareEstimate {
    std::string decoder;
    std::string strong_id;
    std::string metadata;
    /// By seed and index, and at least one.
    std::vector<Population> populations;
    /// For the eye: what tells the point from the others of its run.
    std::string name = {};

    double rate() const;
    /// Of 95%. One population has none.
    std::optional<std::pair<double, double>> interval() const;
    std::string lightest() const;
    size_t lightest_weight() const;
    /// A sentence for each reason to trust the interval less.
    std::vector<std::string> doubts() const;
};

}  // namespace chromasweep
