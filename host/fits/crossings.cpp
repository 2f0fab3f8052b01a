#include "host/fits/crossings.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace chromasweep {
namespace {

std::optional<Estimate> interpolate(std::span<const CurvePoint> curve, double p) {
    const auto above = std::ranges::lower_bound(curve, p, {}, &CurvePoint::p);
    if (above == curve.end() || (above == curve.begin() && above->p != p)) return std::nullopt;
    const auto below = above->p == p ? above : above - 1;
    const double share = above == below ? 0 : (p - below->p) / (above->p - below->p);
    return Estimate{std::lerp(log_odds(*below), log_odds(*above), share),
                    std::lerp(log_odds_error(*below), log_odds_error(*above), share)};
}

/// By how much the larger lattice is worse at one p.
struct Gap {
    double p;
    double level;
    double value;
    double sigmas;
};

/// How many standard deviations the most convincing run of gaps lies on the side of `sign`.
double evidence(std::span<const Gap> gaps, double sign) {
    double best = 0;
    for (size_t first = 0; first < gaps.size(); ++first) {
        double sum = 0;
        for (size_t count = 1; count <= 8 && first + count <= gaps.size(); ++count) {
            sum += sign * gaps[first + count - 1].sigmas;
            best = std::max(best, sum / std::sqrt(count));
        }
    }
    return best;
}

}  // namespace

std::vector<int> sizes_of_other_parity(std::span<const int> sizes) {
    const auto are_close = [](int a, int b) { return b == a + 1; };
    if (std::ranges::adjacent_find(sizes, are_close) == sizes.end()) return {};
    std::vector<int> like_largest, others;
    for (int size : sizes) ((sizes.back() - size) % 2 == 0 ? like_largest : others).push_back(size);
    return others.size() > like_largest.size() ? like_largest : others;
}

PairCrossing find_crossing(std::span<const CurvePoint> smaller, std::span<const CurvePoint> larger, double sigmas) {
    std::set<double> rates;
    for (const auto& curve : {smaller, larger}) {
        for (const CurvePoint& point : curve) rates.insert(point.p);
    }
    std::vector<Gap> gaps;
    for (double p : rates) {
        const auto a = interpolate(smaller, p);
        const auto b = interpolate(larger, p);
        if (a && b) {
            gaps.push_back({p, (a->value + b->value) / 2, b->value - a->value,
                            (b->value - a->value) / std::hypot(a->error, b->error)});
        }
    }
    if (gaps.size() < 2) return {{}, 0, "the curves share fewer than two values of p"};

    // The split with most evidence for "better" before it and "worse" after it.
    size_t split = 0;
    double sum = 0;
    double least = 0;
    for (size_t i = 0; i < gaps.size(); ++i) {
        sum += gaps[i].sigmas;
        if (sum < least) split = i + 1;
        least = std::min(least, sum);
    }
    const bool is_better = evidence(std::span(gaps).first(split), -1) > sigmas;
    const bool is_worse = evidence(std::span(gaps).subspan(split), 1) > sigmas;
    if (is_better && is_worse) {
        const Gap& before = gaps[split - 1];
        const Gap& after = gaps[split];
        const double share = before.value / (before.value - after.value);
        return {std::lerp(before.p, after.p, share), std::lerp(before.level, after.level, share), {}, true, true};
    }
    std::string reason = "the curves do not differ beyond their error bars; take more shots or a wider range of p";
    const auto failures_near = [&](double p) {
        const auto in = [&](std::span<const CurvePoint> curve) {
            return std::ranges::min(curve, {}, [&](const CurvePoint& point) { return std::abs(point.p - p); }).errors;
        };
        return in(smaller) + in(larger);
    };
    const bool lacks_failures = failures_near(gaps.front().p) < telling_failures;
    if (is_better) {
        reason = fmt::format("the larger lattice is not clearly worse up to p = {}; add higher p or more shots",
                             gaps.back().p);
    } else if (is_worse && lacks_failures) {
        const auto telling = std::ranges::find_if(gaps, [](const Gap& gap) { return gap.sigmas > 2; });
        reason = fmt::format("below p = {}, too few shots fail to show which lattice is better; take more shots there",
                             (telling == gaps.end() ? gaps.back() : *telling).p);
    } else if (is_worse) {
        reason = fmt::format("the larger lattice is not clearly better down to p = {}; add lower p or more shots",
                             gaps.front().p);
    } else if (std::ranges::all_of(gaps, [](const Gap& gap) { return gap.level > 2; })) {
        reason = "nearly every shot fails; add lower p";
    }
    return {{}, 0, "no crossing in range: " + reason, is_better, is_worse, lacks_failures};
}

}  // namespace chromasweep
