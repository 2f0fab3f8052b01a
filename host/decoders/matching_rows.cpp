// The decoders that take all cycles at once on the host: `mwpm`, `union-find` and a user's own toric decoder on the
// restrictions, and `concatenated` and `belief-concatenated` on the whole code.
#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "host/concatenated/code_gaps.h"
#include "host/decoders/decoder_spec.h"
#include "host/decoders/restriction_options.h"
#include "host/graphs/space_time.h"
#include "host/graphs/union_find.h"
#include "host/support/matrices.h"
#include "host/support/numbers.h"
#include "kernels/backends/cpu_backend.h"

namespace chromasweep {
namespace {

std::shared_ptr<Plan> plan_on_restrictions(const std::shared_ptr<const CssCode>& code, const ResolvedDecoder& decoder,
                                           const ToricDecoderFactory& factory) {
    return std::make_shared<HostDecoderPlan>(code, restriction_of(decoder),
                                             [factory](const RestrictionPlan& plan, const EngineOptions& options) {
                                                 return space_time_decoder(plan, factory, options);
                                             });
}

template <class Decoder>
std::shared_ptr<Plan> plan_on_graphs(const std::shared_ptr<const CssCode>& code, const ResolvedDecoder& decoder) {
    return plan_on_restrictions(code, decoder,
                                [](const ToricProblem& problem) { return std::make_unique<Decoder>(problem); });
}

std::string unless_closed(const CodeKind& /*code*/, const LatticeOutline& lattice) {
    return lattice.has_boundaries ? "codes with boundaries" : "";
}

/// The space-time graph, and each shot's lists of events and flips.
double space_time_bytes(const ResolvedDecoder& /*decoder*/, const EngineLoad& load) {
    const double events = std::min(1.0, 16 * load.noise) * load.lanes * 8;
    return load.cycles * (static_cast<double>(load.shape.toric_checks) * (160 + events) +
                          static_cast<double>(load.shape.toric_qubits) * 60);
}

ConcatenatedSettings concatenated_settings(const ResolvedDecoder& decoder) {
    return {.relift = decoder.number("relift") != 0,
            .ensemble = decoder.number("ensemble"),
            .iterations = decoder.number("iterations"),
            .has_heralds = decoder.number("heralds") != 0,
            .labels = static_cast<LabelSource>(decoder.number("labels")),
            .relifts_locally = decoder.is_for_dems};
}

OptionRow labels_option() {
    static constexpr std::string_view names[] = {"auto", "given", "inferred"};
    return {.key = "labels",
            .choices = names,
            .misfit = [](const ResolvedDecoder& decoder, uint32_t /*source*/) -> std::string {
                return decoder.is_for_dems ? "" : R"("labels" is for detector error models; a code has its colors)";
            },
            .is_recorded = [](const ResolvedDecoder& /*decoder*/, uint32_t source) { return source != 0; }};
}

OptionRow min_gap_option() {
    return {.key = "min_gap",
            .read =
                [](const JsonValue& value, const std::filesystem::path& /*directory*/) {
                    const double gap = value.number();
                    if (!(gap >= 0 && std::isfinite(gap)))
                        value.reject(fmt::format("expected a gap of 0 or more, but found {}", gap));
                    return OptionValue{0, as_typed(gap)};
                },
            .misfit = [](const ResolvedDecoder& decoder, uint32_t /*value*/) { return gaps_misfit(decoder); },
            .is_recorded = [](const ResolvedDecoder& /*decoder*/, uint32_t /*value*/) { return false; }};
}

/// For each column of the code's space-time problem, the logicals that it flips.
Csr logicals_by_column(const CssCode& code, const ColoredProblem& problem) {
    const Csr at_qubit = code.logicals.transposed();
    const size_t qubit_columns = problem.colors.size() / code.checks.rows() * code.qubits();
    Csr logicals(code.logicals.rows());
    for (uint32_t column = 0; column < problem.columns.syndromes.rows(); ++column)
        logicals.add_row(column < qubit_columns ? at_qubit[column % code.qubits()] : std::span<const uint32_t>());
    return logicals;
}

/// The space-time problem of the whole code has a row for each cycle and check.
HostToricDecoder concatenated_on(const RestrictionPlan& plan, const ConcatenatedSettings& settings,
                                 const EngineOptions& options) {
    const auto factory = [&code = *plan.code, settings,
                          options](const ToricProblem& given) -> std::unique_ptr<ToricDecoder> {
        const Csr rows = csr_of(given.checks);
        ColoredProblem problem{{rows.transposed(), given.error_probabilities}, {}, code.lattice.dimension + 1};
        for (uint32_t row = 0; row < rows.rows(); ++row)
            problem.colors.push_back(std::countr_zero(code.check_colors[row % code.checks.rows()]));
        const auto graphs = std::make_shared<const MatchingGraphs>(std::move(problem));
        const SoftBeliefKernels& kernels = *cpu_targets().back().soft_belief;
        if (!options.gaps) return std::make_unique<Concatenated>(graphs, settings, kernels, options.poll);
        return std::make_unique<ConcatenatedWithGaps>(graphs, logicals_by_column(code, graphs->problem), settings,
                                                      kernels, options);
    };
    return space_time_decoder(plan, factory, options);
}

}  // namespace

DecoderRow mwpm_row() {
    return {.name = "mwpm",
            .misfit =
                [](const CodeKind& code, const LatticeOutline& lattice) {
                    return code.type != 1 ? unless_of_type(1, code) : unless_closed(code, lattice);
                },
            .options = {decode_on_option(), lift_color_option()},
            .light = DecoderRow::Light::on_toric_codes,
            .make_plan = plan_on_graphs<Matching>,
            .shape =
                [](const ResolvedDecoder& decoder, const LatticeOutline& lattice) {
                    return restricted_shape(decoder.code, lattice, restriction_of(decoder));
                },
            .engine_bytes = space_time_bytes};
}

DecoderRow union_find_row() {
    DecoderRow row = mwpm_row();
    row.name = "union-find";
    row.make_plan = plan_on_graphs<UnionFind>;
    return row;
}

const DecoderRow& custom_row() {
    static const DecoderRow custom = [] {
        DecoderRow row = mwpm_row();
        row.name = "custom";
        row.misfit = unless_closed;
        row.make_plan = [](const std::shared_ptr<const CssCode>& code, const ResolvedDecoder& decoder) {
            return plan_on_restrictions(code, decoder, decoder.toric_decoder);
        };
        return row;
    }();
    return custom;
}

DecoderRow concatenated_row() {
    return {
        .name = "concatenated",
        .misfit = [](const CodeKind& code, const LatticeOutline& /*lattice*/) -> std::string {
            return code.type == 1 && code.family == Family::toric ? "toric codes" : unless_of_type(1, code);
        },
        .options = {{.key = "relift", .is_flag = true, .usual = always<1>},
                    {.key = "heralds",
                     .is_flag = true,
                     .misfit = [](const ResolvedDecoder& decoder, uint32_t is_set) -> std::string {
                         return !is_set || decoder.is_for_dems
                                    ? ""
                                    : R"("heralds" is for detector error models; a code takes erasures)";
                     },
                     .is_recorded = [](const ResolvedDecoder& /*decoder*/, uint32_t is_set) { return is_set != 0; }},
                    labels_option(),
                    min_gap_option()},
        .light = DecoderRow::Light::always,
        .has_gaps = true,
        .make_plan = [](const std::shared_ptr<const CssCode>& code,
                        const ResolvedDecoder& decoder) -> std::shared_ptr<Plan> {
            const auto make = [settings = concatenated_settings(decoder)](const RestrictionPlan& plan,
                                                                          const EngineOptions& options) {
                return concatenated_on(plan, settings, options);
            };
            return std::make_shared<HostDecoderPlan>(code, RestrictionOptions{.is_whole = true}, make);
        },
        .shape =
            [](const ResolvedDecoder& decoder, const LatticeOutline& lattice) {
                return restricted_shape(decoder.code, lattice, {.is_whole = true});
            },
        .engine_bytes =
            [](const ResolvedDecoder& decoder, const EngineLoad& load) {
                // A graph for each set of colors and one more color, and with BP their weights in each lane.
                const double colors = decoder.lattice.dimension + 1;
                const double edges = load.cycles * static_cast<double>(load.shape.qubits + load.shape.checks) * colors *
                                     std::exp2(colors);
                return space_time_bytes(decoder, load) + edges * (decoder.number("ensemble") > 0 ? 32 : 16);
            },
        .dem_settings = concatenated_settings};
}

DecoderRow belief_concatenated_row() {
    DecoderRow row = concatenated_row();
    row.name = "belief-concatenated";
    row.rates = DecoderRow::Rates::needed;
    // More iterations only make beliefs too sure. Above 2D, the many orders of colors are an ensemble already.
    row.options.push_back({.key = "iterations", .usual = always<4>});
    row.options.push_back({.key = "ensemble", .least = 1, .usual = [](const ResolvedDecoder& decoder) {
                               return decoder.lattice.dimension == 2 ? 5U : 1U;
                           }});
    return row;
}

}  // namespace chromasweep
