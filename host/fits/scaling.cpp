#include "host/fits/scaling.h"

#include <fmt/format.h>

// The matrices are tiny, and they compile faster so.
#define EIGEN_DONT_VECTORIZE
#define EIGEN_UNROLLING_LIMIT 0
#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <map>
#include <numeric>
#include <random>

#include "host/fits/crossings.h"

namespace chromasweep {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int resamples = 200;
/// How far a poor fit may lie from the crossing of the two largest sizes.
constexpr double most_drift = 0.1;

VectorXd least_squares(const MatrixXd& design, const VectorXd& target, double damping = 1e-12) {
    MatrixXd normal = design.transpose().lazyProduct(design);
    normal.diagonal() *= 1 + damping;
    return normal.ldlt().solve(design.transpose().lazyProduct(target));
}

double standard_deviation(const std::vector<double>& values) {
    const auto count = static_cast<double>(values.size());
    const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
    double squares = 0;
    for (double value : values) squares += (value - mean) * (value - mean);
    return std::sqrt(squares / (count - 1));
}

/// The scaling form on some points. Its parameters are p_th, 1/ν, and the polynomial's coefficients.
class Model {
public:
    explicit Model(std::vector<CurvePoint> window)
        : points(std::move(window)),
          terms_(std::clamp<Eigen::Index>(std::ssize(points) / 3, 2, 4)),
          typical_size_(points.back().size),
          width_(std::ranges::max(points, {}, &CurvePoint::p).p - std::ranges::min(points, {}, &CurvePoint::p).p) {}

    double freedom() const { return static_cast<double>(std::ssize(points) - terms_ - 2); }
    double chi2(const VectorXd& parameters) const { return residuals(parameters, nullptr).squaredNorm(); }
    /// About the 99th percentile of χ².
    bool is_poor(const VectorXd& parameters) const {
        return chi2(parameters) > freedom() + 2.33 * std::sqrt(2 * freedom()) + 3;
    }

    VectorXd fit_from(double threshold) const {
        VectorXd parameters = VectorXd::Zero(terms_ + 2);
        parameters[0] = threshold;
        parameters[1] = 1;
        // With all coefficients zero, only they have a slope, so the first step is a linear fit of them.
        return refined(parameters);
    }

    /// Levenberg-Marquardt.
    VectorXd refined(VectorXd parameters) const {
        MatrixXd slopes;
        double damping = 1e-4;
        for (int step = 0; step < 200 && damping < 1e6; ++step) {
            const VectorXd before = residuals(parameters, &slopes);
            const VectorXd trial = parameters + least_squares(slopes, before, damping);
            const double gain = before.squaredNorm() - chi2(trial);
            if (gain >= 0) parameters = trial;
            if (gain >= 0 && gain < 1e-7) break;
            damping *= gain >= 0 ? 0.2 : 10;
        }
        return parameters;
    }

    std::vector<CurvePoint> points;

private:
    VectorXd residuals(const VectorXd& parameters, MatrixXd* slopes) const {
        VectorXd result(points.size());
        if (slopes) slopes->resize(result.size(), parameters.size());
        for (Eigen::Index i = 0; i < result.size(); ++i) {
            const CurvePoint& point = points[i];
            const double weight = 1 / log_odds_error(point);
            const double log_size = std::log(point.size / typical_size_);
            const double scale = std::exp(parameters[1] * log_size) / width_;
            const double x = (point.p - parameters[0]) * scale;
            double value = 0;
            double derivative = 0;
            for (Eigen::Index term = terms_ - 1; term >= 0; --term) {
                derivative = derivative * x + value;
                value = value * x + parameters[term + 2];
            }
            result[i] = (log_odds(point) - value) * weight;
            if (!slopes) continue;
            (*slopes)(i, 0) = -derivative * scale * weight;
            (*slopes)(i, 1) = derivative * x * log_size * weight;
            for (Eigen::Index term = 0; term < terms_; ++term) (*slopes)(i, term + 2) = std::pow(x, term) * weight;
        }
        return result;
    }

    Eigen::Index terms_;
    double typical_size_;
    double width_;
};

/// The points that a window may hold, nearest to the crossing first. Each curve's three nearest come before all others.
std::vector<CurvePoint> by_distance(const std::map<int, std::vector<CurvePoint>>& curves, double p, double level,
                                    size_t& core) {
    const auto distance = [&](const CurvePoint& point) {
        return std::tuple(std::abs(point.p - p) * point.size, point.size, point.p);
    };
    std::vector<CurvePoint> nearest;
    std::vector<CurvePoint> others;
    for (auto [size, curve] : curves) {
        std::ranges::sort(curve, {}, distance);
        for (size_t i = 0; i < curve.size(); ++i) {
            if (i < 3) nearest.push_back(curve[i]);
            if (i >= 3 && std::abs(log_odds(curve[i]) - level) < 3) others.push_back(curve[i]);
        }
    }
    std::ranges::sort(others, {}, distance);
    core = nearest.size();
    nearest.insert(nearest.end(), others.begin(), others.end());
    return nearest;
}

/// Whether a study that is still running has only the first points of its largest size, which say nothing against a
/// crossing further on.
bool has_just_begun(const std::vector<CurvePoint>& largest, const std::vector<CurvePoint>& next) {
    if (largest.size() >= next.size() || largest.back().p >= next.back().p) return false;
    const PairCrossing crossing = find_crossing(next, largest);
    return !crossing.p && !crossing.is_worse;
}

void add_errors(ScalingFit& fit, const Model& model, const VectorXd& best) {
    std::mt19937_64 random(1);
    std::vector<double> thresholds;
    std::vector<double> exponents;
    for (int i = 0; i < resamples; ++i) {
        Model resampled = model;
        for (CurvePoint& point : resampled.points) {
            std::binomial_distribution<int64_t> errors(std::llround(point.shots),
                                                       (point.errors + 0.5) / (point.shots + 1));
            point.errors = static_cast<double>(errors(random));
        }
        const VectorXd parameters = resampled.refined(best);
        thresholds.push_back(parameters[0]);
        exponents.push_back(parameters[1]);
    }
    const double widening = fit.is_poor ? std::sqrt(fit.reduced_chi2) : 1;
    fit.threshold = {best[0], standard_deviation(thresholds) * widening};
    fit.nu = {1 / best[1], standard_deviation(exponents) / (best[1] * best[1]) * widening};
}

/// The limit and χ² of the best fit over a grid of γ. With γ near zero, the limit would run off to infinity.
std::optional<std::pair<double, double>> extrapolate(std::span<const CyclesThreshold> thresholds) {
    std::optional<std::pair<double, double>> best;
    bool is_at_edge = false;
    MatrixXd design(thresholds.size(), 2);
    VectorXd target(thresholds.size());
    for (int step = 0; step < 200; ++step) {
        const double gamma = 0.1 + 0.01 * step;
        for (Eigen::Index i = 0; i < target.size(); ++i) {
            const auto [value, error] = thresholds[i].threshold;
            design(i, 0) = 1 / error;
            design(i, 1) = std::pow(thresholds[i].cycles, -gamma) / error;
            target[i] = value / error;
        }
        const VectorXd solution = least_squares(design, target);
        const double chi2 = (design.lazyProduct(solution) - target).squaredNorm();
        if (best && !(chi2 < best->second)) continue;
        best = {solution[0], chi2};
        is_at_edge = step == 0;
    }
    return is_at_edge ? std::nullopt : best;
}

/// Whether, at the end of the series, doubling the cycles moves the threshold by little: by under 3% of its value, or
/// 1.5% of its whole fall.
bool is_leveling_off(std::span<const CyclesThreshold> thresholds) {
    std::vector<CyclesThreshold> sorted(thresholds.begin(), thresholds.end());
    std::ranges::sort(sorted, std::greater{}, &CyclesThreshold::cycles);
    const double last = sorted[0].threshold.value;
    const double change = std::abs(sorted[1].threshold.value - last) / std::log2(sorted[0].cycles / sorted[1].cycles);
    return change < std::max(0.03 * last, 0.015 * (sorted.back().threshold.value - last));
}

/// The smallest size may alone be far from the others. Then those must cross clearly, and fit well.
// NOLINTNEXTLINE(misc-no-recursion): each call has one size fewer.
std::optional<ScalingFit> fit_without_smallest(const ScalingFit& all,
                                               const std::map<int, std::vector<CurvePoint>>& curves, double with_it) {
    std::vector<CurvePoint> points;
    for (auto curve = std::next(curves.begin()); curve != curves.end(); ++curve)
        points.insert(points.end(), curve->second.begin(), curve->second.end());
    ScalingFit fit = fit_threshold(std::move(points));
    if (!fit.threshold || fit.is_poor || !all.left_out.empty()) return std::nullopt;
    fit.sizes = all.sizes;
    fit.crossings = all.crossings;
    fit.left_out.insert(fit.left_out.begin(), curves.begin()->first);
    fit.why_left_out = fmt::format("the crossings drift with size; all sizes together suggest p = {:.3g}", with_it);
    return fit;
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): each call has one size fewer.
ScalingFit fit_threshold(std::vector<CurvePoint> points) {
    std::ranges::sort(points, {}, &CurvePoint::p);
    std::map<int, std::vector<CurvePoint>> curves;
    for (const CurvePoint& point : points) curves[point.size].push_back(point);
    ScalingFit fit;
    for (const auto& [size, curve] : curves) {
        if (!fit.sizes.empty()) {
            fit.crossings.push_back({fit.sizes.back(), size, find_crossing(curves[fit.sizes.back()], curve, 1).p});
        }
        fit.sizes.push_back(size);
    }
    const auto without_threshold = [&](std::string reason) {
        fit.reason = std::move(reason);
        return fit;
    };
    if (curves.size() < 2) return without_threshold("a crossing needs at least two sizes");
    fit.left_out = sizes_of_other_parity(fit.sizes);
    if (!fit.left_out.empty()) fit.why_left_out = "even and odd sizes differ in their ties";
    for (int size : fit.left_out) curves.erase(size);
    if (curves.size() < 2) return without_threshold(std::string(parity_advice));
    auto largest = curves.rbegin();
    if (curves.size() > 2 && has_just_begun(largest->second, std::next(largest)->second)) ++largest;
    const PairCrossing crossing = find_crossing(curves.begin()->second, largest->second);
    if (!crossing.p) return without_threshold(crossing.reason);
    // The smallest size may be far from the limit of large ones, and cross curves that never cross each other.
    const auto next = std::next(largest);
    const PairCrossing last = find_crossing(next->second, largest->second, 1);
    if (!last.p) {
        return without_threshold(fmt::format("the two largest sizes, {} and {}, do not cross; {}", next->first,
                                             largest->first, last.reason));
    }

    // The widest window that the model describes, or else the one that it describes best.
    size_t core = 0;
    Model model(by_distance(curves, *crossing.p, crossing.log_odds, core));
    if (model.freedom() < 1) return without_threshold("there are too few points for a fit; add values of p");
    VectorXd best = model.fit_from(*crossing.p);
    for (Model trial = model; model.is_poor(best) && trial.points.size() > std::max<size_t>(core, 5);) {
        trial = Model({trial.points.begin(), trial.points.end() - 1 - std::ssize(trial.points) / 50});
        const VectorXd fitted = trial.fit_from(*crossing.p);
        if (trial.is_poor(fitted) && trial.chi2(fitted) / trial.freedom() >= model.chi2(best) / model.freedom()) {
            continue;
        }
        model = trial;
        best = fitted;
    }
    if (!(best[0] >= points.front().p && best[0] <= points.back().p && best[1] > 0)) {
        return without_threshold(
            "the curves cross, but the scaling form does not fit them; add points near the crossing");
    }
    if (model.is_poor(best) && std::abs(best[0] / *last.p - 1) > most_drift) {
        if (std::optional<ScalingFit> rest = fit_without_smallest(fit, curves, best[0])) return *rest;
        return without_threshold(
            fmt::format("the crossings drift too far with size: the two largest cross near p = {:.3g}, and all "
                        "together suggest {:.3g}; "
                        "take larger sizes",
                        *last.p, best[0]));
    }
    fit.reduced_chi2 = model.chi2(best) / model.freedom();
    fit.is_poor = model.is_poor(best);
    fit.window = model.points;
    add_errors(fit, model, best);
    return fit;
}

std::optional<Estimate> sustainable_threshold(std::span<const CyclesThreshold> thresholds) {
    const auto best = thresholds.size() >= 3 && is_leveling_off(thresholds) ? extrapolate(thresholds) : std::nullopt;
    if (!best || !(best->first > 0)) return std::nullopt;
    // The first cycles may follow another law, and pull the limit above what longer runs have measured.
    const auto [first, last] = std::ranges::minmax(thresholds, {}, &CyclesThreshold::cycles);
    if (best->first > last.threshold.value + 2 * last.threshold.error) {
        std::vector<CyclesThreshold> later(thresholds.begin(), thresholds.end());
        std::erase_if(later, [fewest = first.cycles](const CyclesThreshold& item) { return item.cycles == fewest; });
        return sustainable_threshold(later);
    }
    std::mt19937_64 random(1);
    std::normal_distribution<double> normal;
    std::vector<double> limits;
    for (int i = 0; i < resamples; ++i) {
        std::vector<CyclesThreshold> resampled(thresholds.begin(), thresholds.end());
        for (CyclesThreshold& item : resampled) item.threshold.value += item.threshold.error * normal(random);
        if (const auto limit = extrapolate(resampled)) limits.push_back(limit->first);
    }
    if (limits.size() < resamples / 2) return std::nullopt;
    const double reduced_chi2 = thresholds.size() > 3 ? best->second / static_cast<double>(thresholds.size() - 3) : 0;
    return Estimate{best->first, standard_deviation(limits) * std::sqrt(std::max(1.0, reduced_chi2))};
}

}  // namespace chromasweep
