#include "host/decoders/restriction_options.h"

#include <fmt/format.h>

#include <cmath>

namespace chromasweep {
namespace {

/// By DecodeOn.
constexpr std::string_view decode_on_names[] = {"original", "restricted"};

bool is_on_color_code(const ResolvedDecoder& decoder, uint32_t /*value*/ = 0) {
    return decoder.code.family == Family::color;
}

double binomial(int n, int k) {
    return static_cast<double>(color_sets(n - 1, k).size());
}

/// Exact for the top two dimensions of a colex, and within a third for the others of the built-in ones.
double cells(const LatticeOutline& lattice, int k) {
    if (k == 0) return static_cast<double>(lattice.vertices);
    if (!lattice.is_colex) return static_cast<double>(lattice.cells);
    return static_cast<double>(lattice.cells) * binomial(lattice.dimension + 1, k + 1) /
           std::tgamma(lattice.dimension - k + 2) * (k + 1 < lattice.dimension ? 1.2 : 1);
}

}  // namespace

OptionRow decode_on_option(uint32_t (*usual)(const ResolvedDecoder&)) {
    return {.key = "decode_on",
            .choices = decode_on_names,
            .usual = usual,
            .misfit = [](const ResolvedDecoder& decoder, uint32_t value) -> std::string {
                const int d = decoder.lattice.dimension;
                if (!is_on_color_code(decoder) || DecodeOn(value) != DecodeOn::original || decoder.code.type == d - 1)
                    return {};
                return fmt::format(R"(decode_on "original" needs a code of type {} in {} dimensions; use "restricted")",
                                   d - 1, d);
            },
            .idle = [](const ResolvedDecoder& decoder, uint32_t /*value*/, uint64_t /*cycles*/) -> std::string_view {
                return is_on_color_code(decoder) ? "" : "on a toric code, which is not restricted";
            },
            .is_recorded = is_on_color_code};
}

OptionRow lift_color_option() {
    return {.key = "lift_color",
            .most = max_dimension,
            .usual = always<0>,
            .misfit = [](const ResolvedDecoder& decoder, uint32_t color) -> std::string {
                if (!is_on_color_code(decoder)) return R"("lift_color" is for color codes; a toric code has no lift)";
                if (static_cast<int>(color) <= decoder.lattice.dimension) return {};
                return fmt::format("lift_color is {}, but the colors are 0 to {}", color, decoder.lattice.dimension);
            },
            .is_recorded = is_on_color_code};
}

Schedule schedule_of(const ResolvedDecoder& decoder, const Lattice& lattice) {
    const auto size = static_cast<uint32_t>(std::max(1, lattice.size));
    return {.period = decoder.number("period", size),
            .noisy_period = decoder.number("period", std::max(1U, static_cast<uint32_t>(std::log(size)))),
            .steps_per_cycle = decoder.number("steps_per_cycle"),
            .max_steps = decoder.number("max_steps", 32 * size)};
}

RestrictionOptions restriction_of(const ResolvedDecoder& decoder) {
    return {.decode_on = static_cast<DecodeOn>(decoder.number("decode_on")),
            .lift_color = static_cast<int>(decoder.number("lift_color")),
            .descent_rounds = decoder.number("descent")};
}

BatchShape restricted_shape(const CodeKind& code, const LatticeOutline& lattice, const RestrictionOptions& options) {
    const int d = lattice.dimension;
    const int k = code.type;
    const auto count = [&](int j, double factor) { return static_cast<uint64_t>(cells(lattice, j) * factor); };
    if (code.family == Family::toric) return {count(k, 1), count(k - 1, 1), count(k - 1, 1), count(k, 1)};
    if (options.is_whole) return {lattice.cells, count(k - 1, 1), count(k - 1, 1), lattice.cells};
    // A restricted lattice has the simplices of k+1 of the sets of k colors, and of one of the sets of k+1.
    const bool is_original = options.decode_on == DecodeOn::original;
    return {.qubits = lattice.cells,
            .checks = count(k - 1, 1),
            .toric_checks = count(k - 1, binomial(d, k) * (is_original ? 1 : (k + 1) / binomial(d + 1, k))),
            .toric_qubits = count(k, binomial(d, k) * (is_original ? 1 : 1 / binomial(d + 1, k + 1))),
            .state_bits = options.descent_rounds > 0 ? 2 * lattice.cells : 0};
}

std::string unless_of_type(int type, const CodeKind& code) {
    return code.type == type ? "" : fmt::format("codes of type {}", code.type);
}

std::string_view idle_in_one_cycle(const ResolvedDecoder& /*decoder*/, uint32_t /*value*/, uint64_t cycles) {
    return cycles == 1 ? "with one cycle; give more cycles" : "";
}

}  // namespace chromasweep
