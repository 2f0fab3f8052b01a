// What a study counts, and the thresholds that are fitted to that.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace chromasweep {

/// A row of sinter's CSV.
struct ResultRow {
    uint64_t shots = 0;
    uint64_t errors = 0;
    uint64_t discards = 0;
    double seconds = 0;
    std::string decoder;
    std::string strong_id;
    /// Compact JSON with sorted keys.
    std::string metadata;
    std::map<std::string, uint64_t> custom_counts;

    uint64_t count(const std::string& key) const { return custom_counts.contains(key) ? custom_counts.at(key) : 0; }
    ResultRow& operator+=(const ResultRow& other);
    bool operator==(const ResultRow&) const = default;
};

struct CurvePoint {
    int size;
    double p;
    double shots;
    double errors;
};

struct Estimate {
    double value;
    /// One standard deviation.
    double error;
};

/// Where the curves of two neighboring sizes cross, if they do.
struct Crossing {
    int smaller;
    int larger;
    std::optional<double> p;
};

struct ScalingFit {
    std::vector<int> sizes;
    /// Those that the fit leaves out, since they do not lie on one family of curves with the others, and why.
    std::vector<int> left_out;
    std::string why_left_out;
    std::vector<Crossing> crossings;
    /// With no threshold, `reason` says why, and the rest is not set.
    std::optional<Estimate> threshold;
    std::string reason;
    Estimate nu{};
    double reduced_chi2 = 0;
    /// The model does not describe the points. The errors are then widened by sqrt(reduced_chi2).
    bool is_poor = false;
    /// The points that were fitted.
    std::vector<CurvePoint> window;
};

/// Curves that differ only in size.
struct FamilyFit {
    std::string decoder;
    /// What the points' p stands for: "p" or "erasure".
    std::string variable;
    /// What the family's points share, as JSON and in words.
    std::string metadata;
    std::string title;
    /// By size and then p.
    std::vector<CurvePoint> points;
    ScalingFit scaling;
    /// From this family and those that differ from it only in cycles.
    std::optional<Estimate> sustainable;
    /// For a toric code on a restricted lattice: the color code's p at which this restriction reaches its threshold.
    std::optional<double> color_code_estimate;
    /// By size, where a shot has more than one cycle: how many.
    std::map<int, double> cycles = {};
    /// The failure rate of a shot with a random logical error: 1 − 2^−k with k logical qubits, or 1 if k is not known.
    double saturation = 1;
};

}  // namespace chromasweep
