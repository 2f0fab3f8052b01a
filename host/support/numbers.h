// Numbers as people type them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace chromasweep {

/// The whole of `text` as a finite number.
std::optional<double> parse_number(std::string_view text);
/// A whole number that is not negative. It may be written as 1e6 or 1000.0.
std::optional<uint64_t> parse_count(std::string_view text);

/// Rounded to 12 digits, so that a number that was computed equals the one that was meant.
double as_typed(double number);

bool is_probability(double p);
/// Refuses what is not from 0 to 0.5, with a hint if it looks like a percentage.
double checked_probability(double p, std::string_view place);

}  // namespace chromasweep
