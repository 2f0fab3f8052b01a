// Names as people type them: in any letter case, with - or _, and with the nearest known one offered for a slip.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace chromasweep {

std::string_view trimmed(std::string_view text);
/// Trimmed, in lower case, and with _ for every - and inner space.
std::string folded(std::string_view name);
/// Users' text for a message: quoted, cut short, and with malformed and invisible characters escaped.
std::string in_quotes(std::string_view text);

std::optional<size_t> find_name(std::string_view name, std::span<const std::string_view> known);
/// The place of `name` in `known`. Refuses any other name, as an unknown `what`.
size_t choose(std::string_view name, std::span<const std::string_view> known, std::string_view what);

}  // namespace chromasweep
