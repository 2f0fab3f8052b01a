#include "host/studies/search.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/fits/crossings.h"
#include "host/support/numbers.h"

namespace chromasweep {
namespace {

constexpr double least_p = 5e-5;
constexpr double most_p = 0.5;
constexpr double scouting_shots = 128;
constexpr double least_grid_shots = 256;
/// While the curves do not cross, points get no more shots than this, and there are no more rounds.
constexpr double most_blind_shots = 16384;
constexpr int most_blind_rounds = 10;
/// Curves may cross where few shots fail. Rounds that only make up for that are not blind, up to so many shots.
constexpr double most_shots_for_failures = 1 << 23;
/// Those rounds pass over a point that has so many failures.
constexpr double enough_failures = 200;

/// The nearest of 1, 2 or 5 times a power of ten.
double round_step(double step) {
    const double power = std::pow(10, std::floor(std::log10(step)));
    const double digit = step / power;
    return power * (digit < 1.4 ? 1 : digit < 3.2 ? 2 : digit < 7 ? 5 : 10);
}

double nearest_multiple(double p, double step) {
    return as_typed(std::round(p / step) * step);
}

class Search {
public:
    Search(const SearchGoal& goal, const MeasurePoints& measure) : goal_(goal), measure_(measure) {}

    std::string run() {
        center_ = bisect();
        step_ = round_step(center_ * half_width() / 2);
        double shots = least_grid_shots;
        bool seeks_failures = false;
        for (int blind_rounds = 0;;) {
            take_grid(shots, seeks_failures ? enough_failures : HUGE_VAL);
            const ScalingFit fit = fit_threshold(points());
            const bool is_capped = shots >= goal_.most_shots;
            if (!fit.threshold && lacks_failures()) {
                if (is_capped || shots >= most_shots_for_failures) return "without a threshold: " + what_was_seen();
                shots *= 2;
                seeks_failures = shots > most_blind_shots;
                continue;
            }
            if (!fit.threshold) {
                if (++blind_rounds == most_blind_rounds) return "without a threshold: " + what_was_seen();
                if (!move_toward_crossing(blind_rounds)) shots = std::max(shots, std::min(2 * shots, most_blind_shots));
                continue;
            }
            const auto [threshold, error] = *fit.threshold;
            const double share = error / threshold;
            if (share <= goal_.precision) return {};
            seeks_failures = false;
            // What widens a poor fit's error grows with the shots.
            const double sampling_share = fit.is_poor ? 2 * share / std::sqrt(fit.reduced_chi2) : share;
            if (sampling_share <= goal_.precision || is_capped || !fit.left_out.empty()) {
                return fmt::format("at a precision of {:.2g}: {}", share,
                                   is_capped ? "max_shots is reached"
                                             : "the crossings drift with size by more, which no number of shots mends");
            }
            // Points far from the crossing give the slopes, which take few shots. The rest go close to it.
            step_ = std::min(step_, round_step(threshold * std::max({5 * goal_.precision, 1.5 * share, 0.005})));
            if (std::abs(threshold - center_) > step_) center_ = threshold;
            // The error is itself uncertain, so what seems to be lacking is made up in several rounds.
            const double lack = std::pow(std::min(share, sampling_share) / goal_.precision, 2);
            const double growth = lack < 1.5 ? std::max(lack, 1.1) : std::clamp(0.6 * lack, 1.3, 3.0);
            shots = std::ceil(shots * growth / least_grid_shots) * least_grid_shots;
        }
    }

private:
    /// Points that have the shots already cost nothing.
    void take(std::span<const int> sizes, const std::vector<double>& rates, double shots, double failures = HUGE_VAL) {
        std::vector<CurvePoint> wanted;
        shots = std::min(shots, goal_.most_shots);
        for (int size : sizes) {
            for (double p : rates) {
                const auto known = known_.find({size, p});
                if (known == known_.end() || (known->second.shots < shots && known->second.errors < failures))
                    wanted.push_back({size, p, shots, 0});
            }
        }
        for (const CurvePoint& point : measure_(std::move(wanted))) known_[{point.size, point.p}] = point;
    }

    const CurvePoint& take(int size, double p, double shots) {
        take({&size, 1}, {p}, shots);
        return known_.at({size, p});
    }

    /// Positive above the threshold, negative below, and zero where it cannot be told. The smallest size is cheap, and
    /// often says enough: if it hardly ever fails, or fails as often as a random correction.
    int side_of(double p) {
        const double guessing = 1 - std::exp2(-static_cast<double>(goal_.logicals));
        for (double shots = scouting_shots;; shots *= 4) {
            const CurvePoint small = take(goal_.sizes.front(), p, 2 * shots);
            const double rate = small.errors / small.shots;
            if (rate < 0.01) return -1;
            if (rate >= 0.99 * guessing) return 1;
            const CurvePoint large = take(goal_.sizes.back(), p, shots);
            const double pooled = (small.errors + large.errors) / (small.shots + large.shots);
            const double spread = std::sqrt(pooled * (1 - pooled) * (1 / small.shots + 1 / large.shots));
            const double sigmas = (large.errors / large.shots - rate) / spread;
            if (std::abs(sigmas) > 2) return sigmas > 0 ? 1 : -1;
            if (pooled > guessing - 2 * spread) return 1;
            if (small.errors >= 100 || shots >= 16 * scouting_shots) return 0;
        }
    }

    double bisect() {
        double low = least_p, high = most_p;
        while (high > 1.03 * low) {
            const double middle = std::sqrt(low * high);
            const double p = nearest_multiple(middle, round_step(std::min(middle, high - low) / 8));
            const int side = side_of(p);
            if (side == 0) return p;
            (side < 0 ? low : high) = p;
        }
        return std::sqrt(low * high);
    }

    /// As a share of p: so wide that the sizes part clearly, and so narrow that they still scale alike.
    double half_width() {
        constexpr double widest = 0.08;
        const double step = round_step(center_ / 100);
        const double low = nearest_multiple(center_ * (1 - widest), step);
        const double high = std::min(most_p, nearest_multiple(center_ * (1 + widest), step));
        const int smallest = goal_.sizes.front();
        take({&smallest, 1}, {low, high}, 2 * scouting_shots);
        const double rise = log_odds(known_.at({smallest, high})) - log_odds(known_.at({smallest, low}));
        const double wanted = 2.5 * std::sqrt(static_cast<double>(smallest) / goal_.sizes.back());
        return std::max(0.015, widest * wanted / std::max(rise, wanted));
    }

    void take_grid(double shots, double failures) {
        step_ = std::min(step_, round_step(center_ / 4));
        center_ = std::clamp(nearest_multiple(center_, step_), 3 * step_, most_p - 2 * step_);
        std::vector<double> rates;
        for (int i = -2; i <= 2; ++i) rates.push_back(nearest_multiple(center_ + i * step_, step_));
        // The crossing rests on the smallest size as much as on the largest, and its shots are far cheaper.
        const double more = std::min(3.0, std::ceil(static_cast<double>(goal_.sizes.back()) / goal_.sizes.front()));
        take(std::span(goal_.sizes).first(1), rates, more * shots, failures);
        take(goal_.sizes, rates, shots, failures);
    }

    std::vector<CurvePoint> on_grid(int size) const {
        std::vector<CurvePoint> curve = points();
        std::erase_if(curve, [&](const CurvePoint& point) {
            return point.size != size || std::abs(point.p - center_) > 2.1 * step_;
        });
        return curve;
    }

    /// Whether the largest size is nowhere clearly better, and too few shots fail at the bottom of the grid to tell.
    bool lacks_failures() const {
        return std::ranges::any_of(std::array{goal_.sizes.front(), goal_.sizes[goal_.sizes.size() - 2]}, [&](int size) {
            const std::vector<CurvePoint> smaller = on_grid(size), larger = on_grid(goal_.sizes.back());
            const PairCrossing pair = find_crossing(smaller, larger);
            const double failures = smaller.front().errors + larger.front().errors;
            return !pair.is_better &&
                   (pair.lacks_failures || failures < std::min(enough_failures, 0.01 * larger.front().shots));
        });
    }

    /// Moves the grid if its own points show on which side the crossing lies, and says whether it has.
    bool move_toward_crossing(int blind_rounds) {
        for (int smaller : {goal_.sizes.front(), goal_.sizes[goal_.sizes.size() - 2]}) {
            const PairCrossing pair = find_crossing(on_grid(smaller), on_grid(goal_.sizes.back()));
            if (pair.is_better == pair.is_worse) continue;
            if (blind_rounds % 2 == 0) widen_unless_steep();
            center_ = std::max(least_p, center_ + (pair.is_better ? 2 : -2) * step_);
            return blind_rounds % 2 == 0;
        }
        if (blind_rounds % 3 == 0) widen_unless_steep();
        return false;
    }

    /// Where few shots fail, the curves fall so steeply that a wider grid would reach where none do.
    void widen_unless_steep() {
        const std::vector<CurvePoint> curve = on_grid(goal_.sizes.back());
        const CurvePoint &low = curve.front(), &high = curve.back();
        if (low.errors > 0.02 * low.shots || log_odds(high) - log_odds(low) < 1) step_ = round_step(2 * step_);
    }

    std::string what_was_seen() const {
        const std::vector<CurvePoint> all = points();
        const auto [low, high] = std::ranges::minmax(all, {}, &CurvePoint::p);
        return fmt::format("it has tried p from {} to {}; {}", low.p, high.p, fit_threshold(all).reason);
    }

    /// By size, and then p.
    std::vector<CurvePoint> points() const {
        std::vector<CurvePoint> all;
        all.reserve(known_.size());
        for (const auto& [place, point] : known_) all.push_back(point);
        return all;
    }

    const SearchGoal& goal_;
    const MeasurePoints& measure_;
    std::map<std::pair<int, double>, CurvePoint> known_;
    /// The grid has five points.
    double center_ = 0;
    double step_ = 0;
};

}  // namespace

std::string search_threshold(const SearchGoal& goal, const MeasurePoints& measure) {
    return Search(goal, measure).run();
}

}  // namespace chromasweep
