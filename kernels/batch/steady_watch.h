// Notices when belief propagation has come to rest, so that the iterations left would change nothing.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <vector>

namespace chromasweep {

/// A qubit is in one check of a layer at most, so if a layer leaves all beliefs as they were, it left its messages too.
/// Once every layer of an iteration has, that state is a fixed point.
class SteadyWatch {
public:
    /// Comparing everything is worth its cost only if a sample is as it was an iteration ago.
    void begin_iteration(std::span<const std::byte> beliefs) {
        const auto sample = beliefs.first(std::min<size_t>(beliefs.size(), 4096));
        is_steady_ = before_.size() >= sample.size() && begins_with(sample);
        const auto kept = is_steady_ ? beliefs : sample;
        before_.assign(kept.begin(), kept.end());
    }

    void end_layer(std::span<const std::byte> beliefs) { is_steady_ = is_steady_ && begins_with(beliefs); }

    bool is_steady() const { return is_steady_; }

private:
    bool begins_with(std::span<const std::byte> bytes) const {
        return std::memcmp(before_.data(), bytes.data(), bytes.size()) == 0;
    }

    std::vector<std::byte> before_;
    bool is_steady_ = false;
};

/// For a device that iterates on thousands of shots at once, which are never all at rest.
struct NoWatch {
    static void begin_iteration(std::span<const std::byte> /*beliefs*/) {}
    static void end_layer(std::span<const std::byte> /*beliefs*/) {}
    static bool is_steady() { return false; }
};

}  // namespace chromasweep
