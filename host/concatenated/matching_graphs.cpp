#include "host/concatenated/matching_graphs.h"

#include <algorithm>
#include <unordered_map>

#include "host/support/matrices.h"
#include "kernels/cpu/soft_belief.h"

namespace chromasweep {
namespace {

using Pieces = std::pair<uint32_t, uint32_t>;

class StageBuilder {
public:
    explicit StageBuilder(Stages& stages)
        : out_(stages), problem_(stages.problem), lights_(problem_.columns.lights), cells_(stages.all_colors() + 1) {}

    void build() {
        for (ColorSet colors = 1; colors <= out_.all_colors(); ++colors) find_cells(colors);
        for (int size = 1; size < problem_.color_count; ++size) {
            for (ColorSet from : color_sets(problem_.color_count - 1, size)) {
                for (int color = 0; color < problem_.color_count; ++color) {
                    // The first two colors are matched in one go, so their order does not matter.
                    if (size == 1 ? 1U << color > from : !(from >> color & 1)) add_stage(from, color);
                }
            }
        }
        drop_what_cannot_be_lifted();
        find_pieces();
        for (Stage& stage : out_.stages) {
            weigh(stage);
            find_edges_near(stage);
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
            for (uint32_t row = 0; row < lights_.columns; ++row) {
                if (has(row)) out_.places[row] = cells.count++;
            }
            return;
        }
        std::unordered_map<uint64_t, uint32_t> known(lights_.rows());
        Indices rows;
        for (uint32_t column = 0; column < lights_.rows(); ++column) {
            rows.clear();
            std::ranges::copy_if(lights_[column], std::back_inserter(rows), has);
            uint32_t cell = colors == out_.all_colors() ? column : no_index;
            if (cell == no_index && !rows.empty())
                cell = known.try_emplace(signature_of(rows), cells.count).first->second;
            cells.of_column.push_back(cell);
            if (cell != cells.count) continue;
            cells.column.push_back(column);
            ++cells.count;
        }
    }

    void add_stage(ColorSet from, int color) {
        const uint32_t first_row = cells_[from].count;
        Stage stage{from, color, first_row, Csr(first_row + cells_[1U << color].count), {}, {}};
        Indices ends;
        for (uint32_t column : cells_[stage.to()].column) {
            ends.clear();
            if (!std::has_single_bit(from) && cells_[from].of_column[column] != no_index) {
                ends.push_back(cells_[from].of_column[column]);
            }
            for (uint32_t row : lights_[column]) {
                if (1U << problem_.colors[row] == from) ends.push_back(out_.places[row]);
                if (problem_.colors[row] == color) ends.push_back(first_row + out_.places[row]);
            }
            stage.ends.add_row(std::span(ends).first(ends.size() <= 2 ? ends.size() : 0));
        }
        out_.stages.push_back(std::move(stage));
    }

    /// A cell that a later stage has no edge at must not be chosen.
    void drop_what_cannot_be_lifted() {
        for (auto stage = out_.stages.rbegin(); stage != out_.stages.rend(); ++stage) {
            for (const Stage& later : out_.stages) {
                if (later.from != stage->to()) continue;
                Bits has_edge(later.ends.columns);
                for (uint32_t node : later.ends.entries) has_edge[node] = 1;
                Csr kept(stage->ends.columns);
                for (uint32_t cell = 0; cell < stage->ends.rows(); ++cell) {
                    kept.add_row(has_edge[cell] ? stage->ends[cell] : std::span<const uint32_t>());
                }
                stage->ends = std::move(kept);
            }
        }
    }

    /// Whether matching can find the column, or what of it this stage sees.
    bool is_seen(const Stage& stage, uint32_t column) const {
        const uint32_t cell = cells_[stage.to()].of_column[column];
        if (cell == no_index) return true;
        if (stage.ends[cell].empty()) return false;
        const auto earlier = std::ranges::find(out_.stages, stage.from, &Stage::to);
        return earlier == out_.stages.end() || is_seen(*earlier, column);
    }

    void find_pieces() {
        std::vector<uint64_t> signatures(lights_.rows());
        std::unordered_map<uint64_t, uint32_t> by_signature;
        Csr columns_at;
        for (uint32_t column = 0; column < lights_.rows(); ++column) {
            if (std::ranges::all_of(out_.stages, [&](const Stage& stage) { return is_seen(stage, column); })) continue;
            const auto last_stages = std::span(out_.stages).last(problem_.color_count);
            if (std::ranges::none_of(last_stages, [&](const Stage& stage) { return is_seen(stage, column); }))
                out_.broken.push_back(column);
            if (by_signature.empty()) {
                for (uint32_t i = 0; i < lights_.rows(); ++i)
                    by_signature[signatures[i] = signature_of(lights_[i])] = i;
                columns_at = lights_.transposed();
                out_.fusions.resize(lights_.rows());
            }
            // One of the two pieces lights the column's first row.
            for (uint32_t piece : columns_at[lights_[column][0]]) {
                const auto other = by_signature.find(signatures[column] ^ signatures[piece]);
                if (other == by_signature.end()) continue;
                pieces_[column].emplace_back(piece, other->second);
                if (out_.weights[column] >= out_.weights[piece] + out_.weights[other->second]) continue;
                out_.fusions[std::min(piece, other->second)].push_back({std::max(piece, other->second), column});
            }
        }
    }

    /// The lightest two columns that add up to this one, and that the whole order of colors can find.
    std::optional<Pieces> best_pieces(const Stage& stage, uint32_t column) const {
        const Stage* last = &stage;
        while (last->to() != out_.all_colors()) last = &*std::ranges::find(out_.stages, last->to(), &Stage::from);
        const auto weight = [&](const Pieces& two) { return out_.weights[two.first] + out_.weights[two.second]; };
        std::optional<Pieces> best;
        if (!pieces_.contains(column)) return best;
        for (const Pieces& two : pieces_.at(column)) {
            if (is_seen(*last, two.first) && is_seen(*last, two.second) && (!best || weight(two) < weight(*best)))
                best = two;
        }
        return best;
    }

    /// A column that the stage cannot find makes its pieces likelier.
    void weigh(Stage& stage) const {
        const Indices& cell_of = cells_[stage.to()].of_column;
        Csr cells(stage.ends.rows());
        const auto add = [&](uint32_t column) {
            if (cell_of[column] != no_index) cells.entries.push_back(cell_of[column]);
        };
        for (uint32_t column = 0; column < lights_.rows(); ++column) {
            add(column);
            const auto two = is_seen(stage, column) ? std::nullopt : best_pieces(stage, column);
            if (two && cell_of[two->first] != cell_of[two->second]) {
                add(two->first);
                add(two->second);
            }
            cells.end_row();
        }
        stage.columns = cells.transposed();
        for (uint32_t cell = 0; cell < stage.columns.rows(); ++cell) {
            double probability = 0;
            for (uint32_t column : stage.columns[cell])
                probability = either(probability, problem_.columns.probabilities[column]);
            stage.weights.push_back(weight_of(probability));
        }
    }

    void find_edges_near(Stage& stage) const {
        Csr rows(lights_.columns);
        constexpr int32_t a_quarter_as_likely = 2 << soft_belief_bits;
        Indices near;
        for (uint32_t cell = 0; cell < stage.ends.rows(); ++cell) {
            near.clear();
            for (uint32_t column : stage.columns[cell]) {
                if (stage.ends[cell].empty() || out_.weights[column] > stage.weights[cell] + a_quarter_as_likely)
                    continue;
                std::ranges::copy_if(lights_[column], std::back_inserter(near),
                                     [&](uint32_t row) { return !(stage.to() >> problem_.colors[row] & 1); });
            }
            std::ranges::sort(near);
            rows.add_row({near.begin(), std::unique(near.begin(), near.end())});
        }
        stage.edges_near = rows.transposed();
    }

    Stages& out_;
    const ColoredProblem& problem_;
    const Csr& lights_;
    std::vector<Cells> cells_;  // By set of colors.
    std::unordered_map<uint32_t, std::vector<Pieces>> pieces_;
};

}  // namespace

Stages::Stages(ColoredProblem given) : problem(std::move(given)), places(problem.colors.size(), no_index) {
    for (double probability : problem.columns.probabilities) weights.push_back(weight_of(probability));
    StageBuilder(*this).build();
}

DecodingGraph graph_of(const Stage& stage) {
    Indices lengths(stage.weights.size());
    std::ranges::transform(stage.weights, lengths.begin(), edge_length);
    return {sparse_matrix_of(stage.ends.transposed()), lengths};
}

}  // namespace chromasweep
