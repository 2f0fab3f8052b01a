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
            if (degree[edge] != 2) refuse("qubit {} is in {} checks, but an edge has 2 ends", edge, degree[edge]);
            arcs_.push_back({ends[edge] ^ node, edge, 2 * weights[edge]});
        }
    }
}

std::vector<uint32_t> integer_weights(std::span<const double> probabilities, uint32_t resolution) {
    const auto weight = [](double p) { return std::log((1 - p) / std::max(p, 1e-30)); };
    const auto [least, most] = std::ranges::minmax(probabilities);
    std::vector<uint32_t> weights(probabilities.size(), 1);
    if (least == most) return weights;
    const double scale = resolution / std::max(weight(least), 1e-30);
    for (size_t i = 0; i < weights.size(); ++i) {
        weights[i] = std::max(1U, static_cast<uint32_t>(std::lround(weight(probabilities[i]) * scale)));
    }
    return weights;
}

}  // namespace chromasweep
