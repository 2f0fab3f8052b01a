// Sorts results into families of curves, which differ only in size and p, and fits each.
#pragma once

#include "chromasweep/study.h"
#include "host/fits/scaling.h"
#include "host/formats/results_csv.h"

namespace chromasweep {

/// `totals` has one row for each strong_id. Rows whose metadata lacks a size or p are left out, with a warning.
std::vector<FamilyFit> fit_families(const std::vector<ResultRow>& totals, std::vector<std::string>& warnings,
                                    const FitOptions& options = {});

std::string fits_json(const std::vector<FamilyFit>& fits);

}  // namespace chromasweep
