// A Y error is an X error and a Z error, both of which also happen alone, and at least as often. An error that cannot
// be split so is atomic, and lies in one sector. So atomic errors join the detectors into components.
#include "host/dem/sectors.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "host/concatenated/problem.h"

namespace chromasweep {
namespace {

/// Larger errors join nothing that these do not.
constexpr size_t most_atomic_size = 4;
/// A part may be a little less likely than the whole.
constexpr double least_part_ratio = 0.9;

/// The small errors, by the signatures of their detectors.
class SmallErrors {
public:
    explicit SmallErrors(const DetectorErrorModel& model) : model_(model) {
        for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
            if (model.detectors[error].size() > most_atomic_size) continue;
            const uint64_t flips = signature_of(model.observables[error]);
            std::vector<Variant>& variants = known_[signature_of(model.detectors[error])];
            if (!std::ranges::count(variants, flips, &Variant::flips)) variants.push_back({flips, 0});
            std::ranges::find(variants, flips, &Variant::flips)->probability += model.probabilities[error];
        }
    }

    bool is_atomic(uint32_t error) const {
        const auto detectors = model_.detectors[error];
        const uint64_t whole = signature_of(detectors), flips = signature_of(model_.observables[error]);
        const double least = least_part_ratio * probability(whole, flips);
        for (uint32_t subset = 1; subset < 1U << (detectors.size() - 1); ++subset) {
            uint64_t part = 0;
            for (size_t i = 0; i < detectors.size(); ++i) part ^= signature_of(detectors.subspan(i, subset >> i & 1));
            const auto found = known_.find(part);
            if (found == known_.end()) continue;
            for (const Variant& one : found->second) {
                if (one.probability >= least && probability(whole ^ part, flips ^ one.flips) >= least) return false;
            }
        }
        return true;
    }

private:
    struct Variant {
        uint64_t flips;
        double probability;
    };

    double probability(uint64_t detectors, uint64_t flips) const {
        const auto found = known_.find(detectors);
        if (found == known_.end()) return 0;
        const auto variant = std::ranges::find(found->second, flips, &Variant::flips);
        return variant == found->second.end() ? 0 : variant->probability;
    }

    const DetectorErrorModel& model_;
    std::unordered_map<uint64_t, std::vector<Variant>> known_;
};

/// For each detector, a detector that stands for its component.
Indices components_of(const DetectorErrorModel& model) {
    const SmallErrors small(model);
    Indices parents(model.detectors.columns);
    std::iota(parents.begin(), parents.end(), 0);
    const auto root = [&](uint32_t detector) {
        while (parents[detector] != detector) detector = parents[detector] = parents[parents[detector]];
        return detector;
    };
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        const auto detectors = model.detectors[error];
        if (detectors.size() > most_atomic_size || model.probabilities[error] == 0) continue;
        const auto is_joined = [&](uint32_t detector) { return root(detector) == root(detectors[0]); };
        if (std::ranges::all_of(detectors, is_joined) || !small.is_atomic(error)) continue;
        for (uint32_t detector : detectors) parents[root(detector)] = root(detectors[0]);
    }
    for (uint32_t detector = 0; detector < parents.size(); ++detector) parents[detector] = root(detector);
    return parents;
}

}  // namespace

std::vector<uint8_t> infer_sectors(const DetectorErrorModel& model) {
    const Indices component_of = components_of(model);
    Indices sizes(component_of.size()), order;
    for (uint32_t component : component_of) {
        if (sizes[component]++ == 0) order.push_back(component);
    }
    std::ranges::sort(order, {}, [&](uint32_t component) { return std::pair(~sizes[component], component); });

    // The errors that span several components.
    ErrorSet links{Csr(model.detectors.columns), {}};
    Indices spanned;
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        spanned.clear();
        for (uint32_t detector : model.detectors[error]) {
            if (std::ranges::count(spanned, component_of[detector]) == 0) spanned.push_back(component_of[detector]);
            if (spanned.size() > 2 * most_atomic_size) break;
        }
        if (spanned.size() < 2) continue;
        links.syndromes.add_row(spanned);
        // An error on few detectors is far more often of one sector than one on many.
        links.probabilities.push_back(model.probabilities[error] * std::pow(0.25, model.detectors[error].size()));
    }
    const Csr links_at = links.syndromes.transposed();
    constexpr uint8_t open = 2;
    std::vector<uint8_t> sectors(component_of.size(), open);
    // For each sector, the weight of the errors that lie in it and in this component, and nowhere else.
    const auto shared_with = [&](uint32_t component) {
        std::array<double, 2> shared{};
        for (uint32_t link : links_at[component]) {
            uint32_t others = 0;
            for (uint32_t other : links.syndromes[link]) others |= other == component ? 0 : 1U << sectors[other];
            if (others == 1 || others == 2) shared[others - 1] += links.probabilities[link];
        }
        return shared;
    };

    // Large components share only Y errors, so each goes to the sector with which it shares less. Small ones are
    // corners, whose errors all split, and go to that with which they share more.
    const auto is_large = [&](uint32_t component) {
        return component == order[0] || (sizes[component] > 2 && 8 * sizes[component] >= sizes[order[0]]);
    };
    const std::span fragments(std::ranges::find_if_not(order, is_large), order.end());
    for (uint32_t component : std::span(order).first(order.size() - fragments.size()))
        sectors[component] = shared_with(component)[0] < shared_with(component)[1] ? 0 : 1;
    const bool has_both = std::ranges::count(sectors, 0) > 0;
    for (uint32_t component : fragments) sectors[component] = has_both ? open : 0;
    for (int pass = 0; pass < 4; ++pass) {
        for (uint32_t component : fragments) {
            const auto [x, z] = shared_with(component);
            if (x != z) sectors[component] = x > z ? 0 : 1;
        }
    }
    std::vector<uint8_t> result(component_of.size());
    std::ranges::transform(component_of, result.begin(), [&](uint32_t component) { return sectors[component] % 2; });
    return result;
}

}  // namespace chromasweep
