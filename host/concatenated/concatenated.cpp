#include "host/concatenated/concatenated.h"

#include <algorithm>
#include <utility>

namespace chromasweep {
namespace {

/// The solutions for one set of colors that go on to the next graph. Up to 3D, that is all of them.
constexpr size_t most_solutions = 3;
/// In 64ths of its weight, for an edge beside a detection event of a later color.
constexpr uint32_t hint_discount = 20;
/// Belief is not always for the better, so this member of an ensemble does without.
constexpr uint32_t plain_member = 1;

}  // namespace

Concatenated::Concatenated(std::shared_ptr<const MatchingGraphs> graphs, const ConcatenatedSettings& settings,
                           const SoftBeliefKernels& kernels, std::function<void()> poll)
    : graphs_(std::move(graphs)),
      settings_(settings),
      kernels_(kernels),
      poll_(std::move(poll)),
      lightest_(*graphs_),
      minimality_(*graphs_),
      is_disputed_(graphs_->places.size()),
      found_(graphs_->all_colors() + 1),
      answers_(graphs_->graphs.size()) {
    matchings_.reserve(graphs_->graphs.size());
    for (const MatchingGraph& graph : graphs_->graphs) {
        const DecodingGraph& arcs = matchings_.emplace_back(graph_of(graph)).graph();
        std::vector<Hint>& hints = hints_.emplace_back();
        for (uint32_t edge : graph.edges_near.entries) {
            hints.push_back({arcs.places_of(graph.ends[edge][0], edge), edge_length(graph.weights[edge])});
        }
    }
}

void Concatenated::decode_erased(std::span<const Indices> syndromes, std::span<const Indices> erased,
                                 std::span<std::optional<Indices>> corrections) {
    decode(syndromes, evidence_of(erased), corrections);
}

std::vector<Evidence> Concatenated::evidence_of(std::span<const Indices> erased) const {
    std::vector<Evidence> evidence(erased.size());
    for (size_t shot = 0; shot < erased.size(); ++shot) {
        for (uint32_t column : erased[shot]) {
            const double weight = kept_shares.empty() ? 0 : graphs_->weights[column] * kept_shares[column];
            evidence[shot].columns.push_back({column, static_cast<int32_t>(weight)});
        }
    }
    return evidence;
}

void Concatenated::decode_as(const ConcatenatedSettings& settings, std::span<const Indices> syndromes,
                             std::span<const Evidence> evidence, std::span<std::optional<Indices>> corrections) {
    std::ranges::fill(corrections, std::nullopt);
    // Evidence changes the weights for each shot as belief does, so plain matching takes that way with no iterations.
    const bool reweighs = has_reweighed_ = settings.ensemble > 0 || !evidence.empty();
    if (reweighs && !posteriors_) posteriors_ = std::make_unique<Posteriors>(*graphs_, kernels_);
    if (!reweighs) restore_weights();
    const size_t group = reweighs ? posteriors_->lanes() : 8;
    for (size_t first = 0; first < syndromes.size(); first += group) {
        const size_t count = std::min(group, syndromes.size() - first);
        if (poll_) poll_();
        if (reweighs) {
            decode_with_belief(settings, syndromes.subspan(first, count),
                               evidence.empty() ? evidence : evidence.subspan(first, count),
                               corrections.subspan(first, count));
            continue;
        }
        for (size_t shot = first; shot < first + count; ++shot)
            decode_plainly(corrections[shot], syndromes[shot], graphs_->weights);
    }
}

void Concatenated::restore_weights() {
    if (std::exchange(has_prior_weights_, true)) return;
    for (size_t graph = 0; graph < matchings_.size(); ++graph) {
        matchings_[graph].graph().set_weights(
            [&](uint32_t edge) { return edge_length(graphs_->graphs[graph].weights[edge]); });
    }
}

/// With the priors' weights. The first matchings cannot see the colors that are still to come, but their detection
/// events are hints.
void Concatenated::decode_plainly(std::optional<Indices>& best, const Indices& syndrome,
                                  std::span<const int32_t> weights) {
    hinting_rows_ = syndrome;
    improve(best, syndrome, weights);
    for (size_t index : discounted_) discount(index, 0);
    discounted_.clear();
    hinting_rows_ = {};
}

void Concatenated::discount(size_t index, uint32_t share) {
    const Indices& starts = graphs_->graphs[index].edges_near.offsets;
    for (uint32_t row : hinting_rows_) {
        for (const auto [places, length] : std::span(hints_[index]).subspan(starts[row], starts[row + 1] - starts[row]))
            matchings_[index].graph().set_weight(places, length - length * share / 64);
    }
}

void Concatenated::decode_with_belief(const ConcatenatedSettings& settings, std::span<const Indices> syndromes,
                                      std::span<const Evidence> evidence,
                                      std::span<std::optional<Indices>> corrections) {
    for (uint32_t member = 0; member < std::max(1U, settings.ensemble); ++member) {
        if (member == plain_member && evidence.empty()) {
            restore_weights();
            for (size_t lane = 0; lane < syndromes.size(); ++lane)
                decode_plainly(corrections[lane], syndromes[lane], column_weights_[lane]);
            continue;
        }
        posteriors_->begin(syndromes, evidence, member);
        for (uint32_t iteration = 0; iteration < settings.iterations; ++iteration) {
            if (poll_) poll_();
            posteriors_->iterate();
        }
        if (member == 0) posteriors_->weigh_columns(evidence, column_weights_);
        posteriors_->weigh_edges();
        has_prior_weights_ = false;
        for (size_t lane = 0; lane < syndromes.size(); ++lane) {
            if (poll_) poll_();
            for (size_t graph = 0; graph < matchings_.size(); ++graph) {
                matchings_[graph].graph().set_weights(
                    [&](uint32_t edge) { return posteriors_->length(graph, edge, lane); });
            }
            improve(corrections[lane], syndromes[lane], column_weights_[lane]);
        }
    }
}

/// The decoder itself. Each order of colors gives a solution, and the lightest parts of all of them are kept.
void Concatenated::improve(std::optional<Indices>& best, const Indices& syndrome, std::span<const int32_t> weights) {
    if (syndrome.empty()) {
        best.emplace();
        return;
    }
    start_shot(syndrome);
    // Past 3D, an order's solution might not be among those that are kept.
    if (!has_reweighed_ && graphs_->problem.color_count <= 4 && proof_.is_worth_trying()) {
        best = proven_solution(syndrome);
        proof_.record(best.has_value());
        if (best) return;
    }
    for (size_t graph = 0; graph < matchings_.size(); ++graph) lift_all(graph);

    std::vector<Indices>& solutions = found_[graphs_->all_colors()];
    if (settings_.relifts_locally && settings_.relift && solutions.size() > 1) {
        std::vector<Indices> disputed = std::move(solutions);
        lightest_.begin(std::nullopt, weights);
        const Indices agreed = set_aside_agreed(disputed);
        for (Indices& columns : disputed) lightest_.offer(columns);
        for (Indices& columns : disputed) {
            for (size_t graph = matchings_.size() - graphs_->problem.color_count; graph < matchings_.size(); ++graph)
                relift(graph, columns);
        }
        solutions.assign(1, lightest_.take().value_or(Indices{}));
        toggle(solutions[0], agreed);
    }
    lightest_.begin(std::move(best), weights);
    for (Indices& columns : solutions) lightest_.offer(columns);
    // If all orders agree, a relift would only ask again what they have asked.
    const size_t first_relift =
        matchings_.size() - (settings_.relift && solutions.size() > 1 ? graphs_->problem.color_count : 0);
    for (Indices& columns : solutions) {
        for (size_t graph = first_relift; graph < matchings_.size(); ++graph) relift(graph, columns);
    }
    best = lightest_.take();
}

void Concatenated::start_shot(const Indices& syndrome) {
    for (std::vector<Answer>& answers : answers_) answers.clear();
    for (ColorSet colors = 1; colors < found_.size(); ++colors) {
        found_[colors].resize(std::has_single_bit(colors) ? 1 : 0);
        for (Indices& rows : found_[colors]) rows.clear();
    }
    for (uint32_t row : syndrome) {
        const uint8_t color = graphs_->problem.colors[row];
        if (color != ColoredProblem::uncolored) found_[1U << color][0].push_back(graphs_->places[row]);
    }
}

/// Follows one order from each pair of colors, until a solution is proven minimal. The matchings are remembered, so
/// little is lost if none is.
std::optional<Indices> Concatenated::proven_solution(const Indices& syndrome) {
    const std::vector<MatchingGraph>& graphs = graphs_->graphs;
    std::optional<Indices> tried;
    for (size_t first = 0; first < graphs.size() && std::has_single_bit(graphs[first].from); ++first) {
        ColorSet colors = graphs[first].from;
        std::optional<Indices> cells = found_[colors][0];
        for (size_t index = first; index < graphs.size() && cells; ++index) {
            if (graphs[index].from != colors) continue;
            cells = match(index, std::move(*cells));
            colors = graphs[index].to();
        }
        if (!cells || cells == tried) continue;
        if (minimality_.proves(*cells, syndrome)) return cells;
        tried = std::move(cells);
    }
    return std::nullopt;
}

/// Adds one color to each solution for the colors so far.
void Concatenated::lift_all(size_t index) {
    const MatchingGraph& graph = graphs_->graphs[index];
    std::vector<Indices>& solutions = found_[graph.to()];
    for (const Indices& cells : found_[graph.from]) {
        std::optional<Indices> lifted = match(index, cells);
        if (lifted && std::ranges::count(solutions, *lifted) == 0) solutions.push_back(std::move(*lifted));
    }
    if (graph.to() == graphs_->all_colors() || solutions.size() <= most_solutions) return;
    const auto weight_of_cells = [&](const Indices& cells) {
        int64_t weight = 0;
        for (uint32_t cell : cells) weight += graph.weights[cell];
        return weight;
    };
    for (size_t kept = 0; kept < most_solutions; ++kept) {
        const auto rest = solutions.begin() + static_cast<ptrdiff_t>(kept);
        const auto lightest = std::ranges::min_element(rest, solutions.end(), {}, weight_of_cells);
        std::rotate(rest, lightest, lightest + 1);
    }
    solutions.resize(most_solutions);
}

/// Takes the columns that all solutions have out of them, unless they share a row with one that is in dispute. The
/// shot is started again with the syndrome of what is left.
Indices Concatenated::set_aside_agreed(std::vector<Indices>& solutions) {
    const Csr& syndromes = graphs_->problem.columns.syndromes;
    for (Indices& columns : solutions) lightest_.fuse(columns);
    Indices disputed, agreed, events;
    for (const Indices& columns : std::span(solutions).subspan(1))
        std::ranges::set_symmetric_difference(solutions[0], columns, std::back_inserter(disputed));
    const auto mark = [&](uint8_t value) {
        for (uint32_t column : disputed) {
            for (uint32_t row : syndromes[column]) is_disputed_[row] = value;
        }
    };
    mark(1);
    for (uint32_t column : solutions[0]) {
        if (std::ranges::none_of(syndromes[column], [&](uint32_t row) { return is_disputed_[row] != 0; })) {
            agreed.push_back(column);
        } else {
            std::ranges::copy(syndromes[column], std::back_inserter(events));
        }
    }
    mark(0);
    for (Indices& columns : solutions) toggle(columns, agreed);
    cancel_pairs(events);
    start_shot(events);
    return agreed;
}

/// Projects a solution onto all colors but one, and lifts it again. Columns that are no edge of this graph stay.
void Concatenated::relift(size_t index, Indices& columns) {
    const MatchingGraph& graph = graphs_->graphs[index];
    Indices events;
    Indices kept;
    for (uint32_t column : columns) {
        if (const auto ends = graph.ends[column]; !ends.empty()) {
            if (ends[0] < graph.first_row) events.push_back(ends[0]);
            continue;
        }
        kept.push_back(column);
        for (uint32_t row : graphs_->problem.columns.syndromes[column]) {
            if (graphs_->problem.colors[row] == graph.color) events.push_back(graph.first_row + graphs_->places[row]);
        }
    }
    std::optional<Indices> lifted = match(index, std::move(events));
    if (!lifted) return;
    columns = std::move(*lifted);
    columns.insert(columns.end(), kept.begin(), kept.end());
    if (!kept.empty()) cancel_pairs(columns);
    lightest_.offer(columns);
}

/// Matches these nodes together with the detection events of the graph's new color.
std::optional<Indices> Concatenated::match(size_t index, Indices events) {
    const MatchingGraph& graph = graphs_->graphs[index];
    for (uint32_t place : found_[1U << graph.color][0]) events.push_back(graph.first_row + place);
    cancel_pairs(events);
    while (!events.empty() && events.back() >= graph.first_implied) events.pop_back();
    if (events.empty()) return events;
    std::vector<Answer>& answers = answers_[index];
    if (const auto known = std::ranges::find(answers, events, &Answer::events); known != answers.end())
        return known->edges;
    std::optional<Indices> edges = match_with_hints(index, events);
    if (edges) cancel_pairs(*edges);
    answers.push_back({std::move(events), edges});
    return edges;
}

/// A graph's hints are applied only once they might change an answer.
std::optional<Indices> Concatenated::match_with_hints(size_t index, const Indices& events) {
    const bool is_last = graphs_->graphs[index].to() == graphs_->all_colors();
    if (!hinting_rows_.empty() && !is_last && std::ranges::count(discounted_, index) == 0) {
        if (std::optional<Indices> edges = matchings_[index].pair_neighbors(events, hint_discount)) return edges;
        discount(index, hint_discount);
        discounted_.push_back(index);
    }
    return matchings_[index].decode(events);
}

}  // namespace chromasweep
