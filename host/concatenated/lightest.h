// The lightest solution so far, pieced together from all that are offered.
// On a large problem, it is lighter than any of them.
#pragma once

#include "host/concatenated/matching_graphs.h"
#include "host/graphs/clusters.h"

namespace chromasweep {

class Lightest {
public:
    explicit Lightest(const MatchingGraphs& graphs);

    /// Starts from an earlier solution, if there is one. `weights` has one for each column.
    void begin(std::optional<Indices> solution, std::span<const int32_t> weights);
    /// Takes sorted columns, and first fuses those that are pieces of a lighter one.
    void offer(Indices& columns);
    std::optional<Indices> take() { return std::move(solution_); }
    /// Replaces pairs of columns by their sums where that is lighter.
    void fuse(Indices& columns);

private:
    const MatchingGraphs& graphs_;
    std::optional<Indices> solution_;
    std::span<const int32_t> weights_;
    Bits is_chosen_;  // All zero between calls.
    Indices difference_;
    Clusters clusters_;
};

}  // namespace chromasweep
