#include "host/graphs/graph_decoder.h"

#include <algorithm>
#include <cmath>

#include "lattices/base/refuse.h"

namespace chromasweep {

DecodingGraph::DecodingGraph(const SparseMatrix& checks, std::span<const uint32_t> weights)
    : edges_(static_cast<uint32_t>(checks.columns)), offsets_(checks.offsets) {
    std::vector<uint32_t> ends(edges_);  // The XOR of each edge's nodes.
    std::vector<uint32_t> degree(edges_);
    for (uint32_t node = 0; node < nodes(); ++node) {
        for (uint32_t entry = offsets_[node]; entry < offsets_[node + 1]; ++entry) {
            ends[checks.indices[entry]] ^= node;
            ++degree[checks.indices[entry]];
        }
    }
    arcs_.reserve(checks.indices.size());
    for (uint32_t node = 0; node < nodes(); ++node) {
        for (uint32_t entry = offsets_[node]; entry < offsets_[node + 1]; ++entry) {
            const uint32_t edge = checks.indices[entry];
            if (degree[edge] > 2) refuse("qubit {} is in {} checks, but an edge has 2 ends", edge, degree[edge]);
            has_boundary_ |= degree[edge] == 1;
            arcs_.push_back({degree[edge] == 1 ? boundary() : ends[edge] ^ node, edge, 2 * weights[edge]});
        }
    }
}

DecodingGraph::ArcPlaces DecodingGraph::places_of(uint32_t node, uint32_t edge) const {
    const auto place_at = [&](uint32_t end) {
        return static_cast<uint32_t>(std::ranges::find(arcs_.begin() + offsets_[end], arcs_.end(), edge, &Arc::edge) -
                                     arcs_.begin());
    };
    const uint32_t place = place_at(node);
    return {place, arcs_[place].to == boundary() ? place : place_at(arcs_[place].to)};
}

void GraphDecoder::decode_erased(std::span<const Indices> syndromes, std::span<const Indices> erased,
                                 std::span<std::optional<Indices>> corrections) {
    if (erased.empty()) {
        for (size_t shot = 0; shot < syndromes.size(); ++shot) corrections[shot] = decode(syndromes[shot]);
        return;
    }
    std::vector<uint32_t> usual(graph_.edges(), 1);
    for (uint32_t node = 0; node < graph_.nodes(); ++node) {
        for (const DecodingGraph::Arc& arc : graph_.arcs(node)) usual[arc.edge] = arc.length / 2;
    }
    const uint32_t scale = std::max(1U, erasure_ratio_ / std::ranges::max(usual));
    for (size_t shot = 0; shot < syndromes.size(); ++shot) {
        std::vector<uint32_t> weights = usual;
        for (uint32_t& weight : weights) weight *= scale;
        for (uint32_t edge : erased[shot])
            weights[edge] = kept_shares.empty() ? 0 : static_cast<uint32_t>(weights[edge] * kept_shares[edge]);
        graph_.set_weights([&](uint32_t edge) { return std::max(1U, weights[edge]); });
        corrections[shot] = decode(syndromes[shot]);
    }
    graph_.set_weights([&](uint32_t edge) { return usual[edge]; });
}

double log_odds_against(double p) {
    return std::log(std::max(1 - p, 1e-30) / std::max(p, 1e-30));
}

std::vector<uint32_t> integer_weights(std::span<const double> probabilities, uint32_t resolution) {
    const auto [least, most] = std::ranges::minmax(probabilities);
    std::vector<uint32_t> weights(probabilities.size(), 1);
    if (least == most) return weights;
    const double scale = resolution / std::max(log_odds_against(least), 1e-30);
    for (size_t i = 0; i < weights.size(); ++i) {
        weights[i] = std::max(1U, static_cast<uint32_t>(std::lround(log_odds_against(probabilities[i]) * scale)));
    }
    return weights;
}

}  // namespace chromasweep
