// Chooses between two solutions by the likeliest whole error that each can be a part of.
//
// Belief uses what the other basis says of Y errors, but it hears the same evidence many times over, and can be sure of
// a wrong answer. So where it and plain matching predict differently, the other basis is matched once beside each of
// them, and the two pairs are compared by the priors alone.
#pragma once

#include "host/concatenated/concatenated.h"

namespace chromasweep {

/// Derived from a problem with causes, in which one basis is matched.
struct OtherBasis {
    OtherBasis(const ColoredProblem& own, std::span<const int8_t> marks);

    /// A column of this basis that one error has in common with a column of the matched one.
    struct Partner {
        uint32_t column;
        /// How much less that error weighs than the two alone.
        int32_t saving;
    };

    /// Its weights are those of a column without a partner, and so are `own_weights`.
    std::shared_ptr<const MatchingGraphs> graphs;
    std::vector<int32_t> own_weights;
    /// For each column of the matched basis, with the greatest saving first.
    std::vector<std::vector<Partner>> partners;
};

/// Serves one thread.
class PairChooser {
public:
    PairChooser(const OtherBasis& other, const SoftBeliefKernels& kernels, std::function<void()> poll)
        : other_(other), matching_(other.graphs, {}, kernels, std::move(poll)) {}

    /// Both solutions are sorted.
    bool prefers_second(const Indices& syndrome, const Indices& first, const Indices& second);

private:
    int64_t weight_of_pair(const Indices& own, const Indices& others) const;

    const OtherBasis& other_;
    Concatenated matching_;
};

}  // namespace chromasweep
