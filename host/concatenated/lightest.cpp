#include "host/concatenated/lightest.h"

#include <algorithm>
#include <utility>

namespace chromasweep {

Lightest::Lightest(const MatchingGraphs& graphs)
    : graphs_(graphs), is_chosen_(graphs.weights.size()), clusters_(graphs.places.size()) {}

void Lightest::begin(std::optional<Indices> solution, std::span<const int32_t> weights) {
    solution_ = std::move(solution);
    weights_ = weights;
}

void Lightest::fuse(Indices& columns) {
    if (graphs_.fusions.empty()) return;
    const size_t given = columns.size();
    for (uint32_t column : columns) is_chosen_[column] = 1;
    for (size_t i = 0; i < columns.size(); ++i) {
        const uint32_t column = columns[i];
        const Fusion* best = nullptr;
        const auto gain = [&](const Fusion& fusion) { return weights_[fusion.partner] - weights_[fusion.sum]; };
        for (const Fusion& fusion : graphs_.fusions[column]) {
            if (is_chosen_[fusion.partner] && !is_chosen_[fusion.sum] && (!best || gain(fusion) > gain(*best)))
                best = &fusion;
        }
        if (!best || !is_chosen_[column]) continue;
        is_chosen_[column] = is_chosen_[best->partner] = 0;
        is_chosen_[best->sum] = 1;
        columns.push_back(best->sum);
    }
    const bool has_changed = columns.size() > given;
    std::erase_if(columns, [&](uint32_t column) { return std::exchange(is_chosen_[column], 0) == 0; });
    if (has_changed) std::ranges::sort(columns);
}

void Lightest::offer(Indices& columns) {
    fuse(columns);
    Indices& solution = solution_ ? *solution_ : solution_.emplace(columns);
    const Csr& syndromes = graphs_.problem.columns.syndromes;
    difference_.clear();
    std::ranges::set_symmetric_difference(solution, columns, std::back_inserter(difference_));
    clusters_.clear();
    for (uint32_t column : difference_) {
        clusters_.add_member(std::ranges::binary_search(columns, column) ? -weights_[column] : weights_[column]);
        for (uint32_t row : syndromes[column]) clusters_.add_row(row);
    }
    const size_t before = solution.size();
    for (uint32_t member = 0; member < difference_.size(); ++member) {
        if (clusters_.gain(member) > 0) solution.push_back(difference_[member]);
    }
    if (solution.size() > before) cancel_pairs(solution);
}

}  // namespace chromasweep
