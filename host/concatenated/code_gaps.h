// Concatenated matching on a lattice's space-time problem, which also reports each shot's gaps.
#pragma once

#include "host/concatenated/boundary_rows.h"
#include "host/concatenated/gaps.h"

namespace chromasweep {

class ConcatenatedWithGaps final : public ErasureDecoder {
public:
    /// `observables` has a row for each column. The gaps are appended to those of the options.
    ConcatenatedWithGaps(const std::shared_ptr<const MatchingGraphs>& graphs, const Csr& observables,
                         const ConcatenatedSettings& settings, const SoftBeliefKernels& kernels,
                         const EngineOptions& options)
        : matching_(graphs, settings, kernels, options.poll),
          finder_(std::make_shared<MatchingGraphs>(with_boundary_rows(graphs->problem, observables)),
                  observables.columns, settings, kernels, options.poll),
          observables_(observables.columns),
          gaps_(options.gaps) {}

    void decode_erased(std::span<const Indices> syndromes, std::span<const Indices> erased,
                       std::span<std::optional<Indices>> corrections) override {
        const std::vector<Evidence> evidence = matching_.evidence_of(erased);
        matching_.decode(syndromes, evidence, corrections);
        const size_t count = syndromes.size() * observables_;
        gaps_->resize(gaps_->size() + count);
        finder_.find(syndromes, evidence, corrections, std::span(*gaps_).last(count));
    }

private:
    Concatenated matching_;
    GapFinder finder_;
    const size_t observables_;
    const std::shared_ptr<std::vector<double>> gaps_;
};

}  // namespace chromasweep
