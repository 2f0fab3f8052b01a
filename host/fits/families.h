// Sorts results into families of curves, which differ only in size and p, and fits each.
#pragma once

#include "chromasweep/study.h"
#include "host/fits/scaling.h"
#include "host/formats/results_csv.h"

namespace chromasweep {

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
};

/// `totals` has one row for each strong_id. Rows whose metadata lacks a size or p are left out, with a warning.
std::vector<FamilyFit> fit_families(const std::vector<ResultRow>& totals, std::vector<std::string>& warnings,
                                    const FitOptions& options = {});

std::string fits_json(const std::vector<FamilyFit>& fits);

}  // namespace chromasweep
