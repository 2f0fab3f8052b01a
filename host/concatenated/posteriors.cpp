#include "host/concatenated/posteriors.h"

#include <algorithm>

#include "kernels/words/random.h"

namespace chromasweep {
namespace {

/// Neighboring errors share all their checks but one, so undamped messages count the same evidence again and again.
constexpr float damping_in_2d = 0.85F;
constexpr float damping_above = 0.7F;
/// A perturbed prior's weight is off by up to this share.
constexpr double perturbation = 0.35;

const ErrorSet& causes_in(const ColoredProblem& problem) {
    return problem.causes_of.rows() > 0 ? problem.causes : problem.columns;
}

}  // namespace

Posteriors::Posteriors(const MatchingGraphs& graphs, const SoftBeliefKernels& kernels)
    : graphs_(graphs),
      kernels_(kernels),
      checks_(causes_in(graphs.problem).syndromes.transposed()),
      signs_(size_t{checks_.rows()} * lanes()),
      messages_(checks_.entries.size() * lanes()),
      beliefs_(size_t{checks_.columns} * lanes()),
      outside_(has_causes() ? size_t{checks_.columns} * lanes() : 0),
      column_beliefs_(size_t{graphs.problem.causes_of.rows()} * lanes()) {
    for (double probability : causes_in(graphs.problem).probabilities) priors_.push_back(weight_of(probability));
    for (const MatchingGraph& graph : graphs.graphs) edge_weights_.emplace_back(graph.weights.size() * lanes());
}

void Posteriors::begin(std::span<const Indices> syndromes, std::span<const Evidence> evidence, uint32_t member) {
    std::fill_n(signs_.data(), size_t{checks_.rows()} * lanes(), 1.0F);
    for (size_t lane = 0; lane < syndromes.size(); ++lane) {
        for (size_t row : syndromes[lane]) signs_.data()[row * lanes() + lane] = -1;
    }
    std::fill_n(messages_.data(), checks_.entries.size() * lanes(), 0);
    scalar::RandomStream random{scalar::subkey(0, member)};
    for (size_t error = 0; error < priors_.size(); ++error) {
        const double factor = member == 0 ? 1 : 1 + static_cast<int16_t>(random.next()) * (perturbation / 32768);
        std::fill_n(beliefs_.data() + error * lanes(), lanes(), static_cast<int32_t>(priors_[error] * factor));
    }
    take_in(evidence, beliefs_.data());
}

void Posteriors::take_in(std::span<const Evidence> evidence, int32_t* beliefs) const {
    for (size_t lane = 0; lane < evidence.size(); ++lane) {
        for (const auto [error, weight] : has_causes() ? evidence[lane].causes : evidence[lane].columns)
            beliefs[size_t{error} * lanes() + lane] = weight;
    }
}

void Posteriors::iterate() {
    const float damping = graphs_.problem.color_count == 3 ? damping_in_2d : damping_above;
    kernels_.iterate(checks_, signs_.data(), damping, messages_.data(), beliefs_.data());
}

const int32_t* Posteriors::by_column(const int32_t* beliefs) {
    if (!has_causes()) return beliefs;
    kernels_.combine(graphs_.problem.causes_of, beliefs, column_beliefs_.data());
    return column_beliefs_.data();
}

void Posteriors::weigh_edges() {
    const int32_t* columns = by_column(beliefs_.data());
    for (size_t graph = 0; graph < edge_weights_.size(); ++graph) {
        kernels_.combine(graphs_.graphs[graph].columns, columns, edge_weights_[graph].data());
    }
}

void Posteriors::weigh_columns(std::span<const Evidence> evidence, std::vector<std::vector<int32_t>>& weights) {
    const size_t width = lanes();
    weights.assign(width, graphs_.weights);
    for (size_t lane = 0; lane < evidence.size(); ++lane) {
        for (const auto [column, weight] : evidence[lane].columns) weights[lane][column] = weight;
    }
    const std::vector<uint8_t>& colors = graphs_.problem.colors;
    if (!has_causes() || std::ranges::count(colors, ColoredProblem::uncolored) == 0) return;
    for (size_t error = 0; error < priors_.size(); ++error)
        std::fill_n(outside_.data() + error * width, width, priors_[error]);
    take_in(evidence, outside_.data());
    for (uint32_t row = 0; row < checks_.rows(); ++row) {
        if (colors[row] != ColoredProblem::uncolored) continue;
        for (size_t entry = checks_.offsets[row]; entry < checks_.offsets[row + 1]; ++entry) {
            int32_t* belief = outside_.data() + checks_.entries[entry] * width;
            std::transform(belief, belief + width, messages_.data() + entry * width, belief, std::plus());
        }
    }
    const int32_t* columns = by_column(outside_.data());
    for (size_t column = 0; column < graphs_.weights.size(); ++column) {
        for (size_t lane = 0; lane < width; ++lane) weights[lane][column] = columns[column * width + lane];
    }
}

}  // namespace chromasweep
