// Fits as `fit --json` prints them. docs/studies.md describes the keys.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/fits/families.h"
#include "host/fits/rates.h"

namespace chromasweep {
namespace {

using nlohmann::json;

json json_of(const FamilyFit& fit) {
    const ScalingFit& scaling = fit.scaling;
    json item{{"decoder", fit.decoder}, {"variable", fit.variable},   {"metadata", json::parse(fit.metadata)},
              {"sizes", scaling.sizes}, {"crossings", json::array()}, {"points", json::array()}};
    for (const char* key : {"threshold", "threshold_error", "nu", "nu_error", "reduced_chi2"}) item[key] = nullptr;
    if (const auto threshold = scaling.threshold) {
        const auto [low, high] = std::ranges::minmax(scaling.window, {}, &CurvePoint::p);
        item.update({{"threshold", threshold->value},
                     {"threshold_error", threshold->error},
                     {"nu", scaling.nu.value},
                     {"nu_error", scaling.nu.error},
                     {"reduced_chi2", scaling.reduced_chi2},
                     {"poor_fit", scaling.is_poor},
                     {"window", {low.p, high.p}}});
    } else {
        item["reason"] = scaling.reason;
    }
    if (!scaling.left_out.empty()) item["sizes_left_out"] = scaling.left_out;
    for (const Crossing& crossing : scaling.crossings) {
        item["crossings"].push_back(
            {{"sizes", {crossing.smaller, crossing.larger}}, {"p", crossing.p ? json(*crossing.p) : json()}});
    }
    for (const CurvePoint& point : fit.points) {
        item["points"].push_back({{"size", point.size},
                                  {"p", point.p},
                                  {"shots", std::llround(point.shots)},
                                  {"errors", std::llround(point.errors)}});
        if (!fit.cycles.contains(point.size)) continue;
        const auto [rate, low, high] = cycle_rate(shot_rate(point), fit.cycles.at(point.size), fit.saturation);
        item["points"].back().update({{"rate_per_cycle", rate}, {"rate_per_cycle_interval", {low, high}}});
    }
    if (const auto limit = fit.sustainable) {
        item.update({{"sustainable_threshold", limit->value}, {"sustainable_threshold_error", limit->error}});
    }
    if (const auto estimate = fit.color_code_estimate) item["color_code_estimate"] = *estimate;
    return item;
}

}  // namespace

std::string fits_json(const std::vector<FamilyFit>& fits) {
    json list = json::array();
    for (const FamilyFit& fit : fits) list.push_back(json_of(fit));
    return list.dump(2, ' ', true, json::error_handler_t::replace);
}

}  // namespace chromasweep
