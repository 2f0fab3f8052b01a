// Rule files: the sweep's tables as JSON. docs/formats.md describes them.
#pragma once

#include <filesystem>

#include "host/formats/json_input.h"
#include "kernels/sweep/tables/own_rule.h"

namespace chromasweep {

inline constexpr size_t max_rule_bytes = size_t{16} << 20;
inline constexpr std::string_view acts_names[] = {"trailing", "greedy"};

SweepRule parse_rule(const JsonValue& root);
SweepRule read_rule_file(const std::filesystem::path& path);

/// With a line for each entry. Equal rules have equal text, however their files were laid out.
std::string rule_json(const SweepRule& rule);

}  // namespace chromasweep
