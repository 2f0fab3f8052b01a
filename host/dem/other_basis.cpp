#include "host/dem/other_basis.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <unordered_map>

namespace chromasweep {

OtherBasis::OtherBasis(const ColoredProblem& own, std::span<const int8_t> marks)
    : partners(own.columns.syndromes.rows()) {
    ColoredProblem problem{{Csr(own.columns.syndromes.columns), {}}, {}, own.color_count};
    for (size_t row = 0; row < marks.size(); ++row) {
        const bool is_other = marks[row] >= 0 && own.colors[row] == ColoredProblem::uncolored;
        problem.colors.push_back(is_other ? marks[row] % 3 : ColoredProblem::uncolored);
    }
    std::vector<double> own_alone(partners.size());
    std::vector<double>& other_alone = problem.columns.probabilities;
    std::map<std::pair<uint32_t, uint32_t>, double> together;
    std::unordered_map<uint64_t, uint32_t> known;
    const Csr columns_of = own.causes_of.transposed();
    Indices rows;
    for (uint32_t cause = 0; cause < columns_of.rows(); ++cause) {
        rows.clear();
        std::ranges::copy_if(own.causes.syndromes[cause], std::back_inserter(rows),
                             [&](uint32_t row) { return own.colors[row] == ColoredProblem::uncolored; });
        const auto add_to = [&](double& sum) { sum = either(sum, own.causes.probabilities[cause]); };
        if (rows.empty()) {
            add_to(own_alone[columns_of[cause][0]]);
            continue;
        }
        const auto [place, is_new] = known.try_emplace(signature_of(rows), other_alone.size());
        if (is_new) problem.columns.syndromes.add_row(rows);
        other_alone.resize(known.size());
        add_to(columns_of[cause].empty() ? other_alone[place->second]
                                         : together[{columns_of[cause][0], place->second}]);
    }

    // A column is also left alone by two errors whose other parts cancel.
    const std::vector<double> own_once = own_alone, other_once = other_alone;
    for (const auto& [pair, probability] : together) {
        own_alone[pair.first] += probability * other_once[pair.second];
        other_alone[pair.second] += probability * own_once[pair.first];
    }
    std::ranges::transform(own_alone, std::back_inserter(own_weights), weight_of);
    graphs = std::make_shared<MatchingGraphs>(std::move(problem));
    for (const auto& [pair, probability] : together) {
        const int32_t saving = own_weights[pair.first] + graphs->weights[pair.second] - weight_of(probability);
        if (saving > 0) partners[pair.first].push_back({pair.second, saving});
    }
    for (std::vector<Partner>& list : partners)
        std::ranges::sort(list, {}, [](const Partner& one) { return std::pair(-one.saving, one.column); });
}

bool PairChooser::prefers_second(const Indices& syndrome, const Indices& first, const Indices& second) {
    const MatchingGraphs& graphs = *other_.graphs;
    const Indices* own[] = {&first, &second};
    Indices syndromes[2] = {syndrome, syndrome};
    Evidence evidence[2];
    // Matching takes no weight below zero, so such a column is flipped ahead.
    Indices flipped[2];
    for (int i = 0; i < 2; ++i) {
        std::map<uint32_t, int32_t> weights;
        for (uint32_t column : *own[i]) {
            for (const auto& [partner, saving] : other_.partners[column]) {
                const bool is_best = partner == other_.partners[column][0].column;
                const int32_t weight = std::max(graphs.weights[partner] - saving, is_best ? INT32_MIN : 0);
                int32_t& least = weights.try_emplace(partner, weight).first->second;
                least = std::min(least, weight);
            }
        }
        for (const auto& [column, weight] : weights) {
            evidence[i].columns.push_back({column, std::abs(weight)});
            if (weight >= 0) continue;
            flipped[i].push_back(column);
            std::ranges::copy(graphs.problem.columns.syndromes[column], std::back_inserter(syndromes[i]));
        }
        cancel_pairs(syndromes[i]);
    }
    std::optional<Indices> found[2];
    matching_.decode(syndromes, evidence, found);
    int64_t weights[2] = {INT64_MAX, INT64_MAX};
    for (int i = 0; i < 2; ++i) {
        const std::optional<Indices>& rest = found[i];
        if (!rest) continue;
        toggle(flipped[i], *rest);
        for (int j = 0; j < 2; ++j) weights[j] = std::min(weights[j], weight_of_pair(*own[j], flipped[i]));
    }
    return weights[1] < weights[0];
}

/// Partners are joined greedily.
int64_t PairChooser::weight_of_pair(const Indices& own, const Indices& others) const {
    int64_t weight = 0;
    for (uint32_t column : others) weight += other_.graphs->weights[column];
    std::vector<std::tuple<int32_t, uint32_t, uint32_t>> savings;
    for (uint32_t column : own) {
        weight += other_.own_weights[column];
        for (const auto& [partner, saving] : other_.partners[column]) {
            if (std::ranges::binary_search(others, partner)) savings.emplace_back(saving, column, partner);
        }
    }
    std::ranges::sort(savings, std::greater{});
    std::set<uint32_t> joined[2];
    for (const auto& [saving, column, partner] : savings) {
        if (joined[0].contains(column) || !joined[1].insert(partner).second) continue;
        joined[0].insert(column);
        weight -= saving;
    }
    return weight;
}

}  // namespace chromasweep
