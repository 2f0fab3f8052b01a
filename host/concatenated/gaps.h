// The complementary gap: how much heavier the best correction is that gives an observable its other value.
#pragma once

#include "host/concatenated/concatenated.h"

namespace chromasweep {

/// Serves one thread.
class GapFinder {
public:
    /// The graphs are those of with_boundary_rows().
    GapFinder(std::shared_ptr<const MatchingGraphs> bounded, uint32_t observables, const ConcatenatedSettings& settings,
              const SoftBeliefKernels& kernels, std::function<void()> poll);

    /// Takes decoded shots. Writes a gap for each shot and observable, in natural log-odds: 0 if the other value has a
    /// correction that is no heavier, or if the shot has none; infinity if the other value has none.
    void find(std::span<const Indices> syndromes, std::span<const Evidence> evidence,
              std::span<const std::optional<Indices>> corrections, std::span<double> gaps);

private:
    Indices with_other_value(Indices syndrome, const Indices& correction, uint32_t observable) const;
    double gap_between(const Indices& chosen, Indices other, std::span<const int32_t> weights);

    const std::shared_ptr<const MatchingGraphs> graphs_;
    const uint32_t observables_, members_, first_boundary_;
    Concatenated matching_;
    Clusters clusters_;
};

}  // namespace chromasweep
