#include "host/concatenated/gaps.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace chromasweep {
namespace {

/// The orders of colors nearly always disagree on the other value, so relifting would double the time. It hardly
/// changes which shots have small gaps.
ConcatenatedSettings without_relift(ConcatenatedSettings settings) {
    settings.relift = false;
    return settings;
}

}  // namespace

GapFinder::GapFinder(std::shared_ptr<const MatchingGraphs> bounded, uint32_t observables,
                     const ConcatenatedSettings& settings, const SoftBeliefKernels& kernels, std::function<void()> poll)
    : graphs_(std::move(bounded)),
      observables_(observables),
      members_(std::min(settings.ensemble, 2U)),
      first_boundary_(graphs_->places.size() - graphs_->problem.boundary_rows),
      matching_(graphs_, without_relift(settings), kernels, std::move(poll)),
      clusters_(graphs_->places.size()) {}

void GapFinder::find(std::span<const Indices> syndromes, std::span<const Evidence> evidence,
                     std::span<const std::optional<Indices>> corrections, std::span<double> gaps) {
    for (size_t first = 0; first < syndromes.size(); first += matching_.lanes()) {
        const size_t count = std::min<size_t>(matching_.lanes(), syndromes.size() - first);
        std::vector<Indices> asked(count);
        std::vector<std::optional<Indices>> found(count);
        for (uint32_t observable = 0; observable < observables_; ++observable) {
            for (size_t lane = 0; lane < count; ++lane) {
                if (const std::optional<Indices>& chosen = corrections[first + lane])
                    asked[lane] = with_other_value(syndromes[first + lane], *chosen, observable);
            }
            matching_.decode_by(members_, asked, evidence.empty() ? evidence : evidence.subspan(first, count), found);
            for (size_t lane = 0; lane < count; ++lane) {
                const std::optional<Indices>&chosen = corrections[first + lane], &other = found[lane];
                gaps[(first + lane) * observables_ + observable] =
                    !chosen ? 0
                    : other ? gap_between(*chosen, *other, matching_.weights_in(lane))
                            : HUGE_VAL;
            }
        }
    }
}

Indices GapFinder::with_other_value(Indices syndrome, const Indices& correction, uint32_t observable) const {
    const int colors = graphs_->problem.color_count;
    for (int color = 0; color < colors; ++color) syndrome.push_back(first_boundary_ + observable * colors + color);
    for (uint32_t column : correction) {
        std::ranges::copy_if(graphs_->problem.columns.syndromes[column], std::back_inserter(syndrome),
                             [&](uint32_t row) { return row >= first_boundary_; });
    }
    cancel_pairs(syndrome);
    return syndrome;
}

/// The two differ by clusters without a syndrome. Only those that flip the observable count, and the lightest will do.
double GapFinder::gap_between(const Indices& chosen, Indices other, std::span<const int32_t> weights) {
    toggle(other, chosen);
    clusters_.clear();
    std::vector<std::pair<uint32_t, uint32_t>> ends;  // A member and a boundary row.
    for (uint32_t member = 0; uint32_t column : other) {
        clusters_.add_member(std::ranges::binary_search(chosen, column) ? -weights[column] : weights[column]);
        for (uint32_t row : graphs_->problem.columns.syndromes[column])
            row < first_boundary_ ? clusters_.add_row(row) : void(ends.emplace_back(member, row));
        ++member;
    }
    for (auto& [member, row] : ends) member = clusters_.root(member);
    double least = HUGE_VAL;
    for (const auto& end : ends) {
        if (std::ranges::count(ends, end) % 2 != 0) least = std::min(least, clusters_.gain(end.first));
    }
    return std::max(0.0, std::ldexp(least * std::numbers::ln2, -soft_belief_bits));
}

}  // namespace chromasweep
