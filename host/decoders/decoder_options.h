// The options of the decoders. Each is stated once, in the table of decoder_options.cpp, which the parser, the
// checks, the warnings and the metadata of results all read.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace chromasweep {

enum class DecoderName : uint8_t { sweep, belief_sweep, mwpm, union_find, concatenated, belief_concatenated, custom };

enum class Schedule : uint8_t { rotating, fixed, growing };

/// By DecoderName.
inline constexpr std::string_view decoder_names[] = {"sweep",        "belief-sweep",        "mwpm",  "union-find",
                                                     "concatenated", "belief-concatenated", "custom"};
inline constexpr auto built_in_decoder_names = std::span(decoder_names).first<std::size(decoder_names) - 1>();

constexpr bool is_sweep(DecoderName name) {
    return name == DecoderName::sweep || name == DecoderName::belief_sweep;
}
constexpr bool is_concatenated(DecoderName name) {
    return name == DecoderName::concatenated || name == DecoderName::belief_concatenated;
}
constexpr bool has_belief(DecoderName name) {
    return name == DecoderName::belief_sweep || name == DecoderName::belief_concatenated;
}

enum class Option : uint8_t {
    decode_on,
    lift_color,
    rule,
    directions,
    period,
    max_steps,
    steps_per_cycle,
    iterations,
    iterations_per_cycle,
    descent,
    relift,
    ensemble,
    heralds,
    count
};

/// A count, the place of a name among an option's choices, or 0 or 1 for a flag.
using OptionValue = std::optional<uint32_t>;

class OptionValues {
public:
    OptionValue& operator[](Option option) { return values_[static_cast<size_t>(option)]; }
    const OptionValue& operator[](Option option) const { return values_[static_cast<size_t>(option)]; }

private:
    std::array<OptionValue, static_cast<size_t>(Option::count)> values_;
};

struct ResolvedDecoder;

struct OptionRow {
    Option option;
    std::string_view key;
    bool (*is_for)(DecoderName name);

    /// What it takes: one of some names, or true or false, or else a count.
    std::span<const std::string_view> choices = {};
    bool is_flag = false;
    uint32_t least = 0;
    uint32_t most = 1'000'000;

    /// The default. There is none where it follows from the lattice's size, so that sizes form a family in results.
    OptionValue (*usual)(const ResolvedDecoder& decoder) = nullptr;
    /// Why a value that was given is refused on this code, or nothing.
    std::string (*misfit)(const ResolvedDecoder& decoder, uint32_t value) = nullptr;
    /// Why it has no effect in up to so many cycles, or nothing.
    std::string_view (*idle)(const ResolvedDecoder& decoder, uint32_t value, uint64_t cycles) = nullptr;
    /// Whether results record the value, if that is not always so. A new option must leave old points as they are.
    bool (*is_recorded)(const ResolvedDecoder& decoder, uint32_t value) = nullptr;
};

std::span<const OptionRow> option_table();

}  // namespace chromasweep
