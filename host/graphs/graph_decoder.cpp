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

void DecodingGraph::set_weight(uint32_t node, uint32_t edge, uint32_t weight) {
    const auto arc_from = [&](uint32_t end) {
        return std::ranges::find(arcs_.begin() + offsets_[end], arcs_.end(), edge, &Arc::edge);
    };
    const auto arc = arc_from(node);
    arc->length = 2 * weight;
    if (arc->to != boundary()) arc_from(arc->to)->length = 2 * weight;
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
