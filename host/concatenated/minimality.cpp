#include "host/concatenated/minimality.h"

#include <algorithm>
#include <utility>

namespace chromasweep {
namespace {

/// Weights are scaled by this, so that up to eight rows get whole shares.
constexpr int64_t share_scale = 840;
/// They are compared in pairs.
constexpr size_t most_tight_columns = 256;

}  // namespace

Minimality::Minimality(const MatchingGraphs& graphs)
    : graphs_(graphs),
      has_positive_weights_(std::ranges::all_of(graphs.weights, [](int32_t weight) { return weight > 0; })),
      rows_(graphs.places.size()),
      shares_(graphs.weights.size()) {}

bool Minimality::proves(const Indices& columns, const Indices& syndrome) {
    if (!has_positive_weights_) return false;
    for (uint32_t row : syndrome) rows_[row].is_violated = is_bound(row);
    reached_.clear();
    tight_.clear();
    bool is_proven = share_weights(columns);
    for (uint32_t column : reached_) {
        const int64_t slack = graphs_.weights[column] * share_scale - std::exchange(shares_[column], 0);
        is_proven &= slack >= 0;
        if (slack == 0) tight_.push_back(column);
    }
    is_proven = is_proven && tight_.size() <= most_tight_columns && is_only_cover(columns);
    for (uint32_t row : syndrome) rows_[row] = {};
    return is_proven;
}

/// False unless each column has violated rows, and has them to itself.
bool Minimality::share_weights(const Indices& columns) {
    const Csr& syndromes = graphs_.problem.columns.syndromes;
    for (uint32_t column : columns) {
        const auto violated =
            std::ranges::count_if(syndromes[column], [&](uint32_t row) { return rows_[row].is_violated; });
        if (violated == 0 || share_scale % violated != 0) return false;
        const int64_t share = graphs_.weights[column] * (share_scale / violated);
        for (uint32_t row : syndromes[column]) {
            if (!rows_[row].is_violated) continue;
            if (std::exchange(rows_[row].has_share, true)) return false;
            for (uint32_t other : graphs_.columns_at[row]) {
                if (shares_[other] == 0) reached_.push_back(other);
                shares_[other] += share;
            }
        }
    }
    return true;
}

/// An equally light solution flips each violated row once, with tight columns. So it must take a column that is the
/// only usable one at such a row.
bool Minimality::is_only_cover(const Indices& columns) {
    const Csr& syndromes = graphs_.problem.columns.syndromes;
    const auto count = [&](uint32_t column, int change) {
        for (uint32_t row : syndromes[column]) rows_[row].tight_columns += change;
    };
    for (uint32_t column : tight_) count(column, 1);
    for (size_t index = tight_.size(); index-- > 0;) {
        if (is_usable(tight_[index])) continue;
        count(tight_[index], -1);
        tight_[index] = tight_.back();
        tight_.pop_back();
    }
    const bool is_forced = std::ranges::all_of(columns, [&](uint32_t column) {
        return std::ranges::any_of(
            syndromes[column], [&](uint32_t row) { return rows_[row].is_violated && rows_[row].tight_columns == 1; });
    });
    for (uint32_t column : tight_) count(column, -1);
    return is_forced;
}

/// Each of its rows that is not violated must be flipped back, by a tight column that shares no violated row with it.
bool Minimality::is_usable(uint32_t column) const {
    const Csr& syndromes = graphs_.problem.columns.syndromes;
    const auto flips = [&](uint32_t one, uint32_t row) { return std::ranges::count(syndromes[one], row) > 0; };
    const auto goes_with = [&](uint32_t other) {
        return std::ranges::none_of(syndromes[column],
                                    [&](uint32_t row) { return rows_[row].is_violated && flips(other, row); });
    };
    return std::ranges::all_of(syndromes[column], [&](uint32_t row) {
        if (rows_[row].is_violated || !is_bound(row)) return true;
        return rows_[row].tight_columns > 1 &&
               std::ranges::any_of(tight_, [&](uint32_t other) { return flips(other, row) && goes_with(other); });
    });
}

}  // namespace chromasweep
