// What matching and union-find share: a toric code with point-like syndromes is a weighted graph.
#pragma once

#include <array>
#include <span>

#include "chromasweep/toric_decoder.h"
#include "kernels/plan/engine.h"

namespace chromasweep {

/// Checks are nodes and qubits are edges. Parallel edges are legal, and an edge with one end leads to the boundary.
class DecodingGraph {
public:
    struct Arc {
        uint32_t to;
        uint32_t edge;
        /// Twice the edge's weight, so that two regions that grow toward each other meet at a whole time.
        uint32_t length;
    };

    /// Every column of `checks` must have one or two entries, and a positive weight.
    DecodingGraph(const SparseMatrix& checks, std::span<const uint32_t> weights);

    uint32_t nodes() const { return static_cast<uint32_t>(offsets_.size() - 1); }
    /// Where arcs to the boundary lead. It has no arcs of its own.
    uint32_t boundary() const { return nodes(); }
    bool has_boundary() const { return has_boundary_; }
    uint32_t edges() const { return edges_; }
    std::span<const Arc> arcs(uint32_t node) const {
        return {arcs_.data() + offsets_[node], arcs_.data() + offsets_[node + 1]};
    }
    void prefetch_arcs(uint32_t node) const {
        for (uint32_t arc = offsets_[node]; arc < offsets_[node + 1]; arc += 64 / sizeof(Arc))
            __builtin_prefetch(&arcs_[arc]);
    }

    /// `weight_of` takes an edge, and must be positive.
    template <class Weight>
    void set_weights(Weight weight_of) {
        for (Arc& arc : arcs_) arc.length = 2 * weight_of(arc.edge);
    }

    /// Where the one or two arcs of an edge are, which has an end at `node`.
    using ArcPlaces = std::array<uint32_t, 2>;
    ArcPlaces places_of(uint32_t node, uint32_t edge) const;
    void set_weight(ArcPlaces places, uint32_t weight) {
        arcs_[places[0]].length = arcs_[places[1]].length = 2 * weight;
    }

private:
    bool has_boundary_ = false;
    uint32_t edges_;
    std::vector<uint32_t> offsets_;
    std::vector<Arc> arcs_;
};

/// An error's weight: log((1-p)/p).
double log_odds_against(double p);
/// That, scaled so that the largest is `resolution`, and rounded. All ones where the probabilities are equal.
std::vector<uint32_t> integer_weights(std::span<const double> probabilities, uint32_t resolution);

/// A toric decoder that can also be told which columns of each shot are erased: as likely flipped as not.
class ErasureDecoder : public ToricDecoder {
public:
    /// `erased` is empty, or has a list for each shot.
    virtual void decode_erased(std::span<const Indices> syndromes, std::span<const Indices> erased,
                               std::span<std::optional<Indices>> corrections) = 0;

    void decode_batch(std::span<const Indices> syndromes, std::span<std::optional<Indices>> corrections) final {
        decode_erased(syndromes, {}, corrections);
    }

    /// Unless empty, an erased column keeps this share of its weight.
    std::vector<double> kept_shares;
};

class GraphDecoder : public ErasureDecoder {
public:
    /// Edges whose boundary is `defects`, or nothing if there are none. An edge that is listed twice cancels.
    virtual std::optional<Indices> decode(const Indices& defects) = 0;
    /// Its weights may change between shots.
    DecodingGraph& graph() { return graph_; }

    void decode_erased(std::span<const Indices> syndromes, std::span<const Indices> erased,
                       std::span<std::optional<Indices>> corrections) final;

protected:
    /// An erased edge weighs 1, and the heaviest other edge at least `erasure_ratio`.
    GraphDecoder(DecodingGraph graph, uint32_t erasure_ratio)
        : graph_(std::move(graph)), erasure_ratio_(erasure_ratio) {}

    DecodingGraph graph_;

private:
    uint32_t erasure_ratio_;
};

}  // namespace chromasweep
