#include "host/concatenated/matching_graphs.h"

#include <algorithm>
#include <unordered_map>

#include "host/support/matrices.h"
#include "kernels/cpu/soft_belief.h"

namespace chromasweep {
namespace {

using Pieces = std::pair<uint32_t, uint32_t>;

class GraphBuilder {
public:
    explicit GraphBuilder(MatchingGraphs& graphs)
        : out_(graphs),
          problem_(graphs.problem),
          syndromes_(problem_.columns.syndromes),
          cells_(graphs.all_colors() + 1) {}

    void build() {
        for (ColorSet colors = 1; colors <= out_.all_colors(); ++colors) find_cells(colors);
        for (int size = 1; size < problem_.color_count; ++size) {
            for (ColorSet from : color_sets(problem_.color_count - 1, size)) {
                for (int color = 0; color < problem_.color_count; ++color) {
                    // The first two colors are matched in one go, so their order does not matter.
                    if (size == 1 ? 1U << color > from : !(from >> color & 1)) add_graph(from, color);
                }
            }
        }
        drop_what_cannot_be_lifted();
        find_pieces();
        for (MatchingGraph& graph : out_.graphs) {
            weigh(graph);
            find_edges_near(graph);
        }
    }

private:
    struct Cells {
        uint32_t count = 0;
        /// For two colors or more: each column's cell, and a column for each cell.
        Indices of_column;
        Indices column;
    };

    void find_cells(ColorSet colors) {
        Cells& cells = cells_[colors];
        const auto has = [&](uint32_t row) { return problem_.colors[row] < 32 && colors >> problem_.colors[row] & 1; };
        if (std::has_single_bit(colors)) {
            for (uint32_t row = 0; row < syndromes_.columns; ++row) {
                if (has(row)) out_.places[row] = cells.count++;
            }
            return;
        }
        std::unordered_map<uint64_t, uint32_t> known(syndromes_.rows());
        Indices rows;
        for (uint32_t column = 0; column < syndromes_.rows(); ++column) {
            rows.clear();
            std::ranges::copy_if(syndromes_[column], std::back_inserter(rows), has);
            uint32_t cell = colors == out_.all_colors() ? column : no_index;
            if (cell == no_index && !rows.empty())
                cell = known.try_emplace(signature_of(rows), cells.count).first->second;
            cells.of_column.push_back(cell);
            if (cell != cells.count) continue;
            cells.column.push_back(column);
            ++cells.count;
        }
    }

    void add_graph(ColorSet from, int color) {
        const uint32_t first_row = cells_[from].count;
        const uint32_t nodes = first_row + cells_[1U << color].count;
        MatchingGraph graph{from,       color, first_row, nodes - problem_.boundary_rows / problem_.color_count,
                            Csr(nodes), {},    {}};
        Indices ends;
        for (uint32_t column : cells_[graph.to()].column) {
            ends.clear();
            if (!std::has_single_bit(from) && cells_[from].of_column[column] != no_index) {
                ends.push_back(cells_[from].of_column[column]);
            }
            for (uint32_t row : syndromes_[column]) {
                if (1U << problem_.colors[row] == from) ends.push_back(out_.places[row]);
                if (problem_.colors[row] == color && first_row + out_.places[row] < graph.first_implied)
                    ends.push_back(first_row + out_.places[row]);
            }
            graph.ends.add_row(std::span(ends).first(ends.size() <= 2 ? ends.size() : 0));
        }
        out_.graphs.push_back(std::move(graph));
    }

    /// A cell that a later graph has no edge at must not be chosen.
    void drop_what_cannot_be_lifted() {
        for (auto graph = out_.graphs.rbegin(); graph != out_.graphs.rend(); ++graph) {
            for (const MatchingGraph& later : out_.graphs) {
                if (later.from != graph->to()) continue;
                Bits has_edge(later.ends.columns);
                for (uint32_t node : later.ends.entries) has_edge[node] = 1;
                Csr kept(graph->ends.columns);
                for (uint32_t cell = 0; cell < graph->ends.rows(); ++cell) {
                    kept.add_row(has_edge[cell] ? graph->ends[cell] : std::span<const uint32_t>());
                }
                graph->ends = std::move(kept);
            }
        }
    }

    /// Whether matching can find the column, or what of it this graph sees.
    bool is_seen(const MatchingGraph& graph, uint32_t column) const {
        const uint32_t cell = cells_[graph.to()].of_column[column];
        if (cell == no_index) return true;
        if (graph.ends[cell].empty()) return false;
        const auto earlier = std::ranges::find(out_.graphs, graph.from, &MatchingGraph::to);
        return earlier == out_.graphs.end() || is_seen(*earlier, column);
    }

    void find_pieces() {
        std::vector<uint64_t> signatures(syndromes_.rows());
        std::unordered_map<uint64_t, uint32_t> by_signature;
        Csr columns_at;
        for (uint32_t column = 0; column < syndromes_.rows(); ++column) {
            if (std::ranges::all_of(out_.graphs, [&](const MatchingGraph& graph) { return is_seen(graph, column); }))
                continue;
            const auto last_graphs = std::span(out_.graphs).last(problem_.color_count);
            if (std::ranges::none_of(last_graphs, [&](const MatchingGraph& graph) { return is_seen(graph, column); }))
                out_.broken.push_back(column);
            if (by_signature.empty()) {
                for (uint32_t i = 0; i < syndromes_.rows(); ++i)
                    by_signature[signatures[i] = signature_of(syndromes_[i])] = i;
                columns_at = syndromes_.transposed();
                out_.fusions.resize(syndromes_.rows());
            }
            // One of the two pieces flips the column's first row.
            for (uint32_t piece : columns_at[syndromes_[column][0]]) {
                const auto other = by_signature.find(signatures[column] ^ signatures[piece]);
                if (other == by_signature.end()) continue;
                pieces_[column].emplace_back(piece, other->second);
                if (out_.weights[column] >= out_.weights[piece] + out_.weights[other->second]) continue;
                out_.fusions[std::min(piece, other->second)].push_back({std::max(piece, other->second), column});
            }
        }
    }

    /// The lightest two columns that add up to this one, and that the whole order of colors can find.
    std::optional<Pieces> best_pieces(const MatchingGraph& graph, uint32_t column) const {
        const MatchingGraph* last = &graph;
        while (last->to() != out_.all_colors())
            last = &*std::ranges::find(out_.graphs, last->to(), &MatchingGraph::from);
        const auto weight = [&](const Pieces& two) { return out_.weights[two.first] + out_.weights[two.second]; };
        std::optional<Pieces> best;
        if (!pieces_.contains(column)) return best;
        for (const Pieces& two : pieces_.at(column)) {
            if (is_seen(*last, two.first) && is_seen(*last, two.second) && (!best || weight(two) < weight(*best)))
                best = two;
        }
        return best;
    }

    /// A column that the graph cannot find makes its pieces likelier.
    void weigh(MatchingGraph& graph) const {
        const Indices& cell_of = cells_[graph.to()].of_column;
        Csr cells(graph.ends.rows());
        const auto add = [&](uint32_t column) {
            if (cell_of[column] != no_index) cells.entries.push_back(cell_of[column]);
        };
        for (uint32_t column = 0; column < syndromes_.rows(); ++column) {
            add(column);
            const auto two = is_seen(graph, column) ? std::nullopt : best_pieces(graph, column);
            if (two && cell_of[two->first] != cell_of[two->second]) {
                add(two->first);
                add(two->second);
            }
            cells.end_row();
        }
        graph.columns = cells.transposed();
        for (uint32_t cell = 0; cell < graph.columns.rows(); ++cell) {
            double probability = 0;
            for (uint32_t column : graph.columns[cell])
                probability = either(probability, problem_.columns.probabilities[column]);
            graph.weights.push_back(weight_of(probability));
        }
    }

    void find_edges_near(MatchingGraph& graph) const {
        Csr rows(syndromes_.columns);
        constexpr int32_t a_quarter_as_likely = 2 << soft_belief_bits;
        Indices near;
        for (uint32_t cell = 0; cell < graph.ends.rows(); ++cell) {
            near.clear();
            for (uint32_t column : graph.columns[cell]) {
                if (graph.ends[cell].empty() || out_.weights[column] > graph.weights[cell] + a_quarter_as_likely)
                    continue;
                std::ranges::copy_if(syndromes_[column], std::back_inserter(near),
                                     [&](uint32_t row) { return !(graph.to() >> problem_.colors[row] & 1); });
            }
            std::ranges::sort(near);
            rows.add_row({near.begin(), std::unique(near.begin(), near.end())});
        }
        graph.edges_near = rows.transposed();
    }

    MatchingGraphs& out_;
    const ColoredProblem& problem_;
    const Csr& syndromes_;
    std::vector<Cells> cells_;  // By set of colors.
    std::unordered_map<uint32_t, std::vector<Pieces>> pieces_;
};

}  // namespace

MatchingGraphs::MatchingGraphs(ColoredProblem given)
    : problem(std::move(given)), places(problem.colors.size(), no_index) {
    for (double probability : problem.columns.probabilities) weights.push_back(weight_of(probability));
    GraphBuilder(*this).build();
    const Csr all = problem.columns.syndromes.transposed();
    columns_at = Csr(all.columns);
    for (uint32_t row = 0; row < all.rows(); ++row) {
        const bool is_explained =
            problem.colors[row] != ColoredProblem::uncolored && row + problem.boundary_rows < all.rows();
        columns_at.add_row(is_explained ? all[row] : std::span<const uint32_t>());
    }
}

DecodingGraph graph_of(const MatchingGraph& graph) {
    Indices lengths(graph.weights.size());
    std::ranges::transform(graph.weights, lengths.begin(), edge_length);
    return {sparse_matrix_of(graph.ends.transposed()), lengths};
}

}  // namespace chromasweep
