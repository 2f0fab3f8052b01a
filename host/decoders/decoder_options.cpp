#include "host/decoders/decoder_options.h"

#include <fmt/format.h>

#include "host/decoders/decoder_spec.h"
#include "host/formats/rule_file.h"

namespace chromasweep {
namespace {

using Chosen = const ResolvedDecoder&;

/// By DecodeOn and Schedule.
constexpr std::string_view decode_on_names[] = {"original", "restricted"};
constexpr std::string_view schedule_names[] = {"rotating", "fixed", "growing"};

template <DecoderName only>
bool is_just(DecoderName name) {
    return name == only;
}

bool restricts(DecoderName name) {
    return !is_concatenated(name);
}

template <class Enum>
OptionValue value_of(Enum choice) {
    return static_cast<uint32_t>(choice);
}

template <uint32_t value>
OptionValue always(Chosen /*decoder*/) {
    return value;
}

std::string_view idle_in_one_cycle(Chosen /*decoder*/, uint32_t /*value*/, uint64_t cycles) {
    return cycles == 1 ? "with one cycle; give more cycles" : "";
}

bool is_on_color_code(Chosen decoder, uint32_t /*value*/) {
    return decoder.code.family == Family::color;
}

constexpr OptionRow option_rows[] = {
    {.option = Option::decode_on,
     .key = "decode_on",
     .is_for = restricts,
     .choices = decode_on_names,
     .usual =
         [](Chosen decoder) {
             const bool is_in_3d = is_sweep(decoder.name) && decoder.dimension == 3;
             return value_of(is_in_3d ? DecodeOn::original : DecodeOn::restricted);
         },
     .misfit =
         [](Chosen decoder, uint32_t value) {
             const int d = decoder.dimension;
             if (!is_on_color_code(decoder, value) || value != value_of(DecodeOn::original) ||
                 decoder.code.type == d - 1)
                 return std::string();
             return fmt::format(R"(decode_on "original" needs a code of type {} in {} dimensions; use "restricted")",
                                d - 1, d);
         },
     .idle = [](Chosen decoder, uint32_t value, uint64_t /*cycles*/) -> std::string_view {
         return is_on_color_code(decoder, value) ? "" : "on a toric code, which is not restricted";
     },
     .is_recorded = is_on_color_code},

    {.option = Option::lift_color,
     .key = "lift_color",
     .is_for = restricts,
     .most = max_dimension,
     .usual = always<0>,
     .misfit = [](Chosen decoder, uint32_t color) -> std::string {
         if (!is_on_color_code(decoder, color)) return R"("lift_color" is for color codes; a toric code has no lift)";
         if (static_cast<int>(color) <= decoder.dimension) return {};
         return fmt::format("lift_color is {}, but the colors are 0 to {}", color, decoder.dimension);
     },
     .is_recorded = is_on_color_code},

    {.option = Option::rule, .key = "rule", .is_for = is_sweep, .choices = acts_names, .usual = always<0>},

    {.option = Option::directions,
     .key = "directions",
     .is_for = is_sweep,
     .choices = schedule_names,
     .usual = [](Chosen decoder) { return value_of(decoder.has_boundaries ? Schedule::growing : Schedule::rotating); }},

    {.option = Option::period,
     .key = "period",
     .is_for = is_sweep,
     .least = 1,
     .most = 1'000'000'000,
     .idle = [](Chosen decoder, uint32_t /*value*/, uint64_t /*cycles*/) -> std::string_view {
         return decoder.values[Option::directions] == value_of(Schedule::fixed) ? "in a fixed direction" : "";
     }},

    {.option = Option::max_steps, .key = "max_steps", .is_for = is_sweep, .least = 1, .most = 1'000'000'000},

    {.option = Option::steps_per_cycle,
     .key = "steps_per_cycle",
     .is_for = is_just<DecoderName::sweep>,
     .usual = always<1>,
     .idle = idle_in_one_cycle},

    // docs/local-decoders.md shows what more iterations buy the sweep. For matching they only make beliefs too sure.
    {.option = Option::iterations,
     .key = "iterations",
     .is_for = has_belief,
     .usual = [](Chosen decoder) { return OptionValue(is_sweep(decoder.name) ? 48 : 4); }},

    {.option = Option::iterations_per_cycle,
     .key = "iterations_per_cycle",
     .is_for = is_just<DecoderName::belief_sweep>,
     .usual = always<8>,
     .idle = idle_in_one_cycle},

    {.option = Option::descent,
     .key = "descent",
     .is_for = is_sweep,
     .usual = always<0>,
     .misfit = [](Chosen decoder, uint32_t rounds) -> std::string {
         return rounds == 0 || decoder.has_boundaries ? "" : R"("descent" is for codes with boundaries)";
     },
     .idle = [](Chosen /*decoder*/, uint32_t rounds, uint64_t cycles) -> std::string_view {
         return rounds > 0 && cycles > 1 ? "with more than one cycle" : "";
     },
     .is_recorded = [](Chosen /*decoder*/, uint32_t rounds) { return rounds > 0; }},

    {.option = Option::relift, .key = "relift", .is_for = is_concatenated, .is_flag = true, .usual = always<1>},

    // Above 2D, the many orders of colors are an ensemble already.
    {.option = Option::ensemble,
     .key = "ensemble",
     .is_for = is_just<DecoderName::belief_concatenated>,
     .least = 1,
     .usual = [](Chosen decoder) { return OptionValue(decoder.dimension == 2 ? 5 : 1); }},

    {.option = Option::heralds,
     .key = "heralds",
     .is_for = is_concatenated,
     .is_flag = true,
     .misfit = [](Chosen decoder, uint32_t is_set) -> std::string {
         return !is_set || decoder.is_for_dems ? "" : R"("heralds" is for error models; a code takes erasures)";
     },
     .is_recorded = [](Chosen /*decoder*/, uint32_t is_set) { return is_set != 0; }},
};
static_assert(std::size(option_rows) == static_cast<size_t>(Option::count));

}  // namespace

std::span<const OptionRow> option_table() {
    return option_rows;
}

}  // namespace chromasweep
