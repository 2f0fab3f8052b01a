// Concatenated matching: restrict to two colors as the paper does, and lift by matching again, one color at a time.
#pragma once

#include "host/concatenated/lightest.h"
#include "host/concatenated/minimality.h"
#include "host/concatenated/posteriors.h"
#include "host/concatenated/settings.h"
#include "host/graphs/matching.h"

namespace chromasweep {

/// Serves one thread. A correction lists columns of the problem.
class Concatenated final : public ErasureDecoder {
public:
    /// `poll` is called now and then if it is set, and may throw.
    Concatenated(std::shared_ptr<const MatchingGraphs> graphs, const ConcatenatedSettings& settings,
                 const SoftBeliefKernels& kernels, std::function<void()> poll = {});

    void decode_erased(std::span<const Indices> syndromes, std::span<const Indices> erased,
                       std::span<std::optional<Indices>> corrections) override;
    /// `evidence` is empty, or has one for each shot.
    void decode(std::span<const Indices> syndromes, std::span<const Evidence> evidence,
                std::span<std::optional<Indices>> corrections) {
        decode_as(settings_, syndromes, evidence, corrections);
    }
    /// With only the first members of the ensemble. With none, there is no belief propagation.
    void decode_by(uint32_t members, std::span<const Indices> syndromes, std::span<const Evidence> evidence,
                   std::span<std::optional<Indices>> corrections) {
        decode_as({.ensemble = members, .iterations = members > 0 ? settings_.iterations : 0}, syndromes, evidence,
                  corrections);
    }
    std::vector<Evidence> evidence_of(std::span<const Indices> erased) const;

    /// So many shots are decoded at once.
    uint32_t lanes() const { return kernels_.lanes; }
    /// After decoding at most that many: the weights by which one shot's solutions were compared.
    std::span<const int32_t> weights_in(size_t lane) const {
        return has_reweighed_ ? column_weights_[lane] : graphs_->weights;
    }

private:
    /// A matching problem of this shot and its solution. Several orders of colors often pose the same one.
    struct Answer {
        Indices events;
        std::optional<Indices> edges;
    };

    /// An entry of a graph's edges_near, with all that its discount needs in one place.
    struct Hint {
        DecodingGraph::ArcPlaces places;
        uint32_t length;
    };

    void decode_as(const ConcatenatedSettings& settings, std::span<const Indices> syndromes,
                   std::span<const Evidence> evidence, std::span<std::optional<Indices>> corrections);
    void decode_with_belief(const ConcatenatedSettings& settings, std::span<const Indices> syndromes,
                            std::span<const Evidence> evidence, std::span<std::optional<Indices>> corrections);
    void improve(std::optional<Indices>& best, const Indices& syndrome, std::span<const int32_t> weights);
    void restore_weights();
    void decode_plainly(std::optional<Indices>& best, const Indices& syndrome, std::span<const int32_t> weights);
    void discount(size_t index, uint32_t share);
    void start_shot(const Indices& syndrome);
    std::optional<Indices> proven_solution(const Indices& syndrome);
    void lift_all(size_t index);
    Indices set_aside_agreed(std::vector<Indices>& solutions);
    void relift(size_t index, Indices& columns);
    std::optional<Indices> match(size_t index, Indices events);
    std::optional<Indices> match_with_hints(size_t index, const Indices& events);

    const std::shared_ptr<const MatchingGraphs> graphs_;
    const ConcatenatedSettings settings_;
    const SoftBeliefKernels& kernels_;
    const std::function<void()> poll_;
    std::vector<Matching> matchings_;       // By graph.
    std::vector<std::vector<Hint>> hints_;  // By graph.
    std::unique_ptr<Posteriors> posteriors_;
    bool has_prior_weights_ = true, has_reweighed_ = false;
    std::vector<std::vector<int32_t>> column_weights_;  // By lane.
    Lightest lightest_;
    Minimality minimality_;
    ShortCut proof_;
    Bits is_disputed_;  // By row, and all zero between calls.

    // Of one shot, under one set of weights.
    std::vector<std::vector<Indices>> found_;  // By set of colors: sets of its cells that explain its detection events.
    std::vector<std::vector<Answer>> answers_;  // By graph.
    /// Under the priors' weights: its detection events, and the graphs in which the edges near them are discounted.
    std::span<const uint32_t> hinting_rows_;
    std::vector<size_t> discounted_;
};

}  // namespace chromasweep
