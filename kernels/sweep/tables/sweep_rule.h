// The Sweep Rule at one vertex (Kubica and Preskill, arXiv:1809.10145). This is its only statement.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace chromasweep {

/// A future face, by the two future edges of the vertex that it holds.
struct FutureFace {
    int lower;
    int upper;
    /// Whether its third edge runs from the end of `lower` forward to the end of `upper`. Only triangles have one, and
    /// not those between two boundaries.
    bool is_causal;
};

/// For each set of violated future edges, the future faces to flip; both are bit masks. The faces are the smallest set
/// with that boundary at the vertex inside the causal diamond of the edges, or failing that the smallest anywhere. Ties
/// go to the faces that come last, which reach furthest into the future. An entry is zero where no set has that
/// boundary.
std::vector<uint64_t> sweep_rule_table(int edges, const std::vector<FutureFace>& faces);

}  // namespace chromasweep
