#include "host/fits/families.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "host/decoders/decoder_spec.h"
#include "host/fits/size_bound.h"
#include "host/fits/toric_estimate.h"
#include "host/specs/code_spec.h"
#include "host/support/names.h"
#include "host/support/numbers.h"

namespace chromasweep {
namespace {

using nlohmann::json;

/// A row, with its metadata split into what places it on a curve and what names its family.
struct Member {
    CurvePoint point;
    json key;
    json lattice_hash;
    bool q_is_p;
    double cycles;

    json key_with_q_as_p() const {
        json other = key;
        other["metadata"]["q"] = "p";
        return other;
    }
};

json curve_of(const std::string& decoder, json metadata) {
    metadata.erase("erasure");
    return json::array({decoder, metadata});
}

/// Curves run along p, unless the points with erasures take more rates of erasure than of p. Zero counts as a rate if a
/// point without erasures is on one of their curves.
std::set<json> curves_along_erasure(const std::vector<ResultRow>& rows) {
    std::set<json> erasures, rates, curves, without;
    for (const ResultRow& row : rows) {
        const json metadata = json::parse(row.metadata);
        if (!metadata.is_object()) continue;
        (metadata.contains("erasure") ? curves : without).insert(curve_of(row.decoder, metadata));
        if (!metadata.contains("erasure")) continue;
        erasures.insert(metadata["erasure"]);
        rates.insert(metadata.value("p", json()));
    }
    if (std::ranges::any_of(without, [&](const json& curve) { return curves.contains(curve); })) erasures.insert(0.0);
    return erasures.size() > rates.size() ? curves : std::set<json>();
}

std::optional<Member> member_of(const ResultRow& row, const FitOptions& options, const std::set<json>& along_erasure) {
    json metadata = json::parse(row.metadata);
    if (!metadata.is_object() || row.shots == row.discards) return std::nullopt;
    std::string size_key = options.size_key;
    for (const char* usual : {"size", "L", "d", "distance"}) {
        if (size_key.empty() && metadata.contains(usual)) size_key = usual;
    }
    const json size = metadata.value(size_key, json());
    // Results leave out an erasure of 0.
    if (along_erasure.contains(curve_of(row.decoder, metadata))) metadata.emplace("erasure", 0.0);
    const char* variable = !along_erasure.empty() && metadata.contains("erasure") ? "erasure" : "p";
    const json p = metadata.value(variable, json());
    if (!size.is_number() || !p.is_number() || size < 1 || size > 1e9 || p < 0 || p > 1) return std::nullopt;
    const json hash = metadata.value("lattice_sha256", json());
    const json cycles = metadata.value("cycles", metadata.value("rounds", json()));
    if (const json factor = metadata.value("cycles_per_size", json()); factor.is_number()) {
        metadata["cycles"] = (factor == 1 ? "" : factor.dump()) + "L";
    }
    for (const char* key : {size_key.c_str(), variable, "qubits", "lattice_sha256", "cycles_per_size"})
        metadata.erase(key);
    for (const std::string& key : options.ignore) metadata.erase(key);
    if (metadata.value("q", json()).is_number_float()) metadata["q"] = as_typed(metadata["q"]);
    const bool q_is_p = !metadata.contains("p") && metadata.value("q", json()) == as_typed(p);
    static const std::vector<std::string_view> names = decoder_names();
    const auto known = find_name(row.decoder, names);
    const std::string decoder(known ? names[*known] : std::string_view(row.decoder));
    return Member{
        {size.get<int>(), as_typed(p), static_cast<double>(row.shots - row.discards), static_cast<double>(row.errors)},
        {{"decoder", decoder}, {"metadata", metadata}, {"variable", variable}},
        hash,
        q_is_p,
        cycles.is_number() ? cycles.get<double>() : 1};
}

void join_sizes(std::vector<Member>& members) {
    std::vector<SizedMetadata> points;
    for (const Member& member : members) {
        SizedMetadata& point =
            points.emplace_back(SizedMetadata{member.point.size, member.point.p, member.key["decoder"], {}});
        for (const auto& [key, value] : member.key["metadata"].items()) {
            if (!value.is_number_float() || (key != "q" && value >= 1)) point.values[key] = value.dump();
        }
    }
    hide_what_follows_from_size(points);
    for (size_t i = 0; i < members.size(); ++i) {
        for (const auto& [key, value] : points[i].values) members[i].key["metadata"][key] = json::parse(value);
    }
}

/// A row with q = p may belong to the family where q is p, to the one with that fixed q, or to both.
std::vector<std::pair<json, std::vector<Member>>> group(const std::vector<Member>& members) {
    std::set<json> with_fixed_q;
    std::map<json, std::set<double>> rates_with_q_as_p;
    for (const Member& member : members) {
        if (member.q_is_p) rates_with_q_as_p[member.key_with_q_as_p()].insert(member.point.p);
        if (!member.q_is_p) with_fixed_q.insert(member.key);
    }
    std::vector<std::pair<json, std::vector<Member>>> families;
    std::map<json, size_t> places;
    const auto add = [&](const json& key, const Member& member) {
        const auto [place, is_new] = places.try_emplace(key, families.size());
        if (is_new) families.emplace_back(key, std::vector<Member>{});
        families[place->second].second.push_back(member);
    };
    for (const Member& member : members) {
        const bool is_fixed = with_fixed_q.contains(member.key);
        if (is_fixed) add(member.key, member);
        if (member.q_is_p && (!is_fixed || rates_with_q_as_p[member.key_with_q_as_p()].size() > 1)) {
            add(member.key_with_q_as_p(), member);
        }
    }
    return families;
}

std::string title_of(const json& key) {
    const auto plain = [](const json& value) {
        std::string text = value.dump(-1, ' ', true, json::error_handler_t::replace);
        return value.is_string() ? text.substr(1, text.size() - 2) : text;
    };
    std::string title = plain(key["decoder"]) + ":";
    for (const auto& [name, value] : key["metadata"].items()) title += fmt::format(" {}={}", plain(name), plain(value));
    if (key["variable"] != "p") title += " (below, p stands for the rate of erasure)";
    const json& metadata = key["metadata"];
    const bool is_idle = metadata.value("cycles", json()) == 1 && metadata.value("q", json(0)) != 0;
    return is_idle ? title + " (with one cycle, q has no effect)" : title;
}

std::optional<double> color_code_estimate(const json& metadata, double threshold) {
    const std::vector<std::string_view> names = built_in_lattice_names();
    const json colors = metadata.value("colors", json());
    const auto name =
        std::ranges::find(names, metadata.value("lattice", json()), [](auto known) { return json(known); });
    if (name == names.end() || !colors.is_array() || metadata.value("type", json()) != colors.size() - 1 ||
        metadata.value("cycles", json()) != 1 || threshold > 0.5) {
        return std::nullopt;
    }
    const Lattice lattice = built_in_lattice(std::string(*name), smallest_size(std::string(*name)));
    for (ColorSet set = 1; lattice.colex && !lattice.has_boundaries() && set < lattice.colex->all_colors(); ++set) {
        if (colors == json(colors_in(set))) return color_code_noise(*lattice.colex, set, threshold);
    }
    return std::nullopt;
}

/// The smallest lattice of a name has as many logical qubits as any.
double saturation_of(const json& metadata) try {
    const std::vector<std::string_view> names = built_in_lattice_names();
    const std::string name = metadata.value("lattice", "");
    if (std::ranges::count(names, name) == 0) return 1;
    CodeSpec spec = CodeSpec::named(name, {});
    spec.set_kind(metadata.value("family", "color"), metadata.value("type", 0),
                  metadata.value("colors", std::vector<int>()));
    const double logicals = spec.build(smallest_size(name))->logicals.rows();
    return 1 - std::exp2(metadata.contains("pauli") ? -2 * logicals : -logicals);
} catch (const std::exception&) {
    return 1;  // Another tool's metadata may use these keys in its own way.
}

FamilyFit fit_family(const json& key, const std::vector<Member>& members) {
    FamilyFit fit{key["decoder"], key["variable"], key["metadata"].dump(), title_of(key), {}, {}, {}, {}};
    std::map<std::pair<int, double>, CurvePoint> points;
    std::map<int, json> lattices;
    bool is_mixed = false;
    for (const Member& member : members) {
        const auto [size, p, shots, errors] = member.point;
        CurvePoint& point = points[{size, p}];
        point = {size, p, point.shots + shots, point.errors + errors};
        is_mixed |= lattices.try_emplace(size, member.lattice_hash).first->second != member.lattice_hash;
        if (member.cycles > 1) fit.cycles[size] = member.cycles;
    }
    if (!fit.cycles.empty()) fit.saturation = saturation_of(key["metadata"]);
    for (const auto& [place, point] : points) fit.points.push_back(point);
    if (is_mixed) {
        fit.scaling.reason = "two different lattice files have the same size; fit their results apart";
        return fit;
    }
    fit.scaling = fit_threshold(fit.points);
    if (fit.scaling.threshold && !key["metadata"].contains("erasure") && !key["metadata"].contains("pauli") &&
        fit.variable == "p") {
        fit.color_code_estimate = color_code_estimate(key["metadata"], fit.scaling.threshold->value);
    }
    return fit;
}

void add_sustainable_thresholds(std::vector<FamilyFit>& fits) {
    std::map<json, std::pair<std::vector<FamilyFit*>, std::vector<CyclesThreshold>>> series;
    for (FamilyFit& fit : fits) {
        json metadata = json::parse(fit.metadata);
        const json cycles = metadata.value("cycles", json());
        if (!cycles.is_number() || cycles < 1 || !fit.scaling.threshold) continue;
        metadata.erase("cycles");
        auto& [members, thresholds] = series[json::array({metadata, fit.decoder})];
        members.push_back(&fit);
        thresholds.push_back({cycles.get<double>(), *fit.scaling.threshold});
    }
    for (const auto& [key, one] : series) {
        const std::optional<Estimate> limit = sustainable_threshold(one.second);
        for (FamilyFit* fit : one.first) fit->sustainable = limit;
    }
}

}  // namespace

std::vector<FamilyFit> fit_families(const std::vector<ResultRow>& totals, std::vector<std::string>& warnings,
                                    const FitOptions& options) {
    std::vector<Member> members;
    const std::set<json> along_erasure = curves_along_erasure(totals);
    for (const ResultRow& row : totals) {
        if (auto member = member_of(row, options, along_erasure)) members.push_back(std::move(*member));
    }
    if (members.size() < totals.size()) {
        warnings.push_back(
            fmt::format("{} of {} points were left out: they have no shots, or no \"p\" and {} in their metadata",
                        totals.size() - members.size(), totals.size(),
                        options.size_key.empty() ? "size (size, L, d, distance, or the size_key given)"
                                                 : in_quotes(options.size_key)));
    }
    for (const std::string& key : options.ignore) {
        if (std::ranges::none_of(totals,
                                 [&](const ResultRow& row) { return json::parse(row.metadata).contains(key); })) {
            warnings.push_back(fmt::format("ignoring {} has no effect: no point has that key", in_quotes(key)));
        }
    }
    join_sizes(members);
    std::vector<FamilyFit> fits;
    for (const auto& [key, family] : group(members)) fits.push_back(fit_family(key, family));
    add_sustainable_thresholds(fits);
    return fits;
}

}  // namespace chromasweep
