// Belief propagation on a problem's own errors for a few shots at once, and the weights that follow from it.
#pragma once

#include "host/concatenated/matching_graphs.h"
#include "kernels/cpu/aligned_buffer.h"
#include "kernels/cpu/soft_belief.h"

namespace chromasweep {

class Posteriors {
public:
    Posteriors(const MatchingGraphs& graphs, const SoftBeliefKernels& kernels);

    uint32_t lanes() const { return kernels_.lanes; }

    /// Starts from the priors, with one shot in each lane. Every `member` of an ensemble but 0 has them perturbed.
    /// `evidence` is empty, or has one for each shot.
    void begin(std::span<const Indices> syndromes, std::span<const Evidence> evidence, uint32_t member);
    void iterate();

    void weigh_edges();
    uint32_t length(size_t graph, uint32_t edge, size_t lane) const {
        return edge_length(edge_weights_[graph].data()[edge * size_t{lanes()} + lane]);
    }

    /// For each lane, the columns' weights given the uncolored rows alone: on a circuit, what the other basis says of Y
    /// errors. Solutions are compared by these, since the full beliefs would count the colored rows twice.
    void weigh_columns(std::span<const Evidence> evidence, std::vector<std::vector<int32_t>>& weights);

private:
    bool has_causes() const { return graphs_.problem.causes_of.rows() > 0; }
    void take_in(std::span<const Evidence> evidence, int32_t* beliefs) const;
    /// The columns' values, from the errors'.
    const int32_t* by_column(const int32_t* beliefs);

    const MatchingGraphs& graphs_;
    const SoftBeliefKernels& kernels_;
    const Csr checks_;
    std::vector<int32_t> priors_;
    AlignedBuffer<float> signs_;
    AlignedBuffer<int32_t> messages_, beliefs_, outside_, column_beliefs_;
    std::vector<AlignedBuffer<int32_t>> edge_weights_;
};

}  // namespace chromasweep
