// The graphs of concatenated matching (Lee, Li and Bartlett, arXiv:2404.07482), derived once from a problem.
//
// A cell of a set of colors is what a column looks like when only the rows of those colors are seen: on a lattice, a
// simplex. A graph adds one color to a set. Its nodes are the set's cells and the rows of the new color, and its edges
// are the cells of the larger set. A cell without rows is the boundary.
#pragma once

#include "host/concatenated/problem.h"
#include "host/graphs/graph_decoder.h"

namespace chromasweep {

struct MatchingGraph {
    ColorSet from;
    int color;
    /// The nodes from here on are the rows of the new color, by their places among those.
    uint32_t first_row;
    /// The boundary rows of the new color have the nodes from here on. The other rows imply their values, so no edge
    /// ends there: matching is much faster with an open boundary than with a node that has so many edges.
    uint32_t first_implied;
    /// For each cell of the larger set, its one or two nodes. It has none if it is no edge.
    Csr ends;
    /// For each such cell, the columns whose errors it stands for.
    Csr columns;
    std::vector<int32_t> weights;
    /// For each row of a color that is still to come, the edges with a likely column that flips it.
    Csr edges_near = {};

    ColorSet to() const { return from | 1U << color; }
};

/// A column that is the sum of two others.
struct Fusion {
    uint32_t partner;
    uint32_t sum;
};

struct MatchingGraphs {
    explicit MatchingGraphs(ColoredProblem given);

    ColorSet all_colors() const { return (1U << problem.color_count) - 1; }

    ColoredProblem problem;
    std::vector<int32_t> weights;
    /// For each row, its place among those of its color. The cells of one color are its rows.
    Indices places;
    /// For each row that matching must explain, the columns that flip it. Uncolored and boundary rows have none.
    Csr columns_at;
    /// By the size of `from`. The cells of all colors are the columns.
    std::vector<MatchingGraph> graphs;
    /// Some columns of a circuit are no edge in some graph, and matching finds them in two pieces. These are the ways
    /// to put them together, by the lesser piece.
    std::vector<std::vector<Fusion>> fusions;
    /// The columns that no order of colors finds whole.
    Indices broken;
};

/// A matching graph, with its own weights.
DecodingGraph graph_of(const MatchingGraph& graph);
/// A weight as matching takes it: coarser, and positive.
inline uint32_t edge_length(int32_t weight) {
    return weight > 0 ? (weight >> 10) + 1 : 1;
}

}  // namespace chromasweep
