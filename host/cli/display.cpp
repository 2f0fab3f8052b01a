#include "host/cli/display.h"

#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <set>

#include "host/fits/rates.h"

namespace chromasweep {
namespace {

std::string duration_text(double seconds) {
    const long long whole = std::llround(std::min(seconds, 1e12));
    if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
    return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

std::string rate_text(const RateInterval& interval) {
    const auto [rate, low, high] = interval;
    if (high < 0.01) return fmt::format("{:.1e} [{:.1e}, {:.1e}]", rate, low, high);
    return fmt::format("{:.4f} [{:.4f}, {:.4f}]", rate, low, high);
}

/// A row for each p, and a column for each size.
template <class Rate>
std::string table_of(const FamilyFit& fit, std::string_view heading, Rate rate_of) {
    std::set<int> sizes;
    std::map<double, std::map<int, std::string>> rows;
    for (const CurvePoint& point : fit.points) {
        sizes.insert(point.size);
        rows[point.p][point.size] = rate_text(rate_of(point));
    }
    const auto line = [&](const std::string& first, auto cell) {
        std::string text = fmt::format("  {:<10}", first);
        for (int size : sizes) text += fmt::format("  {:<26}", cell(size));
        return text.substr(0, text.find_last_not_of(' ') + 1) + "\n";
    };
    std::string table = fmt::format("  {} [95% interval]\n", heading);
    table += line("p", [](int size) { return fmt::format("L={}", size); });
    for (auto& row : rows) table += line(fmt::format("{:.6g}", row.first), [&](int size) { return row.second[size]; });
    return table;
}

/// In percent, to two digits of the error.
std::string percent_text(const Estimate& estimate) {
    const int digits = static_cast<int>(std::clamp(1 - std::floor(std::log10(100 * estimate.error)), 1.0, 8.0));
    return fmt::format("{:.{}f}% +- {:.{}f}%", 100 * estimate.value, digits, 100 * estimate.error, digits);
}

}  // namespace

void tell(const std::string& message) {
    std::cerr << message + "\n";
}

void ProgressBar::show(const Progress& progress) {
    if (isatty(STDERR_FILENO) == 0) return;
    constexpr int width = 30;
    const std::string bar(static_cast<size_t>(progress.fraction * width), '#');
    // The cursor goes back to the start, so that rows on standard output overwrite the bar.
    std::cerr << fmt::format("[{:-<{}}] {:3.0f}%  {}/{} points  {} left\033[K\r", bar, width, 100 * progress.fraction,
                             progress.finished_points, progress.points,
                             progress.seconds_left ? duration_text(*progress.seconds_left) : "?");
    is_shown_ = true;
}

void ProgressBar::clear() {
    if (is_shown_) std::cerr << "\033[K";
    is_shown_ = false;
}

std::string rates_table(const FamilyFit& fit) {
    const auto for_one_cycle = [&](const CurvePoint& point) {
        return cycle_rate(shot_rate(point), fit.cycles.contains(point.size) ? fit.cycles.at(point.size) : 1,
                          fit.saturation);
    };
    return table_of(fit, "failure rate", shot_rate) +
           (fit.cycles.empty() ? "" : table_of(fit, "failure rate per cycle", for_one_cycle));
}

std::string fit_summary(const FamilyFit& fit) {
    const ScalingFit& scaling = fit.scaling;
    std::string text = fmt::format("  no threshold: {}\n", scaling.reason);
    if (scaling.threshold) {
        const auto [low, high] = std::ranges::minmax(scaling.window, {}, &CurvePoint::p);
        std::vector<int> sizes;
        std::ranges::set_difference(scaling.sizes, scaling.left_out, std::back_inserter(sizes));
        text = fmt::format(
            "  threshold {} (L = {}), nu {:.2f} +- {:.2f}\n  reduced chi2 {:.2f} on {} points from p = {:.6g} to "
            "{:.6g}\n",
            percent_text(*scaling.threshold), fmt::join(sizes, ", "), scaling.nu.value, scaling.nu.error,
            scaling.reduced_chi2, scaling.window.size(), low.p, high.p);
        if (!scaling.left_out.empty()) {
            text +=
                fmt::format("  L = {} left out, since {}\n", fmt::join(scaling.left_out, ", "), scaling.why_left_out);
        }
        if (scaling.is_poor) {
            text += "  the fit is poor, and its errors are widened; see whether the crossings drift with size\n";
        }
    }
    for (const Crossing& crossing : scaling.crossings) {
        text += fmt::format("  L = {} and {} {}\n", crossing.smaller, crossing.larger,
                            crossing.p ? fmt::format("cross at {:.4g}%", 100 * *crossing.p) : "do not clearly cross");
    }
    if (fit.sustainable) {
        text += fmt::format("  sustainable threshold, from all cycle counts: {}\n", percent_text(*fit.sustainable));
    }
    if (fit.color_code_estimate) {
        text +=
            fmt::format("  this restriction limits the color code to p = {:.4g}%\n", 100 * *fit.color_code_estimate);
    }
    return text;
}

std::string estimates_table(const std::vector<RareEstimate>& estimates) {
    size_t width = 0;
    for (const RareEstimate& estimate : estimates) width = std::max(width, estimate.name.size());
    std::string table = fmt::format("\n  {:{}}  {:30}  lightest failure", "", width, "failure rate [95% interval]");
    for (const RareEstimate& estimate : estimates) {
        const auto [low, high] = estimate.interval().value_or(std::pair(0.0, 1.0));
        const size_t weight = estimate.lightest_weight();
        table += fmt::format("\n  {:{}}  {:30}  {}", estimate.name, width,
                             fmt::format("{:.2e} [{:.2e}, {:.2e}]", estimate.rate(), low, high),
                             weight > 0 ? std::to_string(weight) : "none");
    }
    return table;
}

}  // namespace chromasweep
