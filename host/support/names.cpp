#include "host/support/names.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>
#include <vector>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

constexpr size_t longest_shown = 60;

/// The length of the first character in UTF-8, or 0 if it is malformed, a control, or cannot be seen.
size_t visible_letter_bytes(std::string_view text) {
    const auto lead = static_cast<uint8_t>(text[0]);
    const size_t bytes = std::countl_one(lead);
    if (bytes == 0) return lead >= 0x20 && lead < 0x7F ? 1 : 0;
    if (bytes == 1 || bytes > 4 || bytes > text.size()) return 0;
    uint32_t code = lead & 0x7FU >> bytes;
    for (char next : text.substr(1, bytes - 1)) {
        if ((next & 0xC0) != 0x80) return 0;
        code = code << 6 | (next & 0x3F);
    }
    const auto is_in = [&](uint32_t first, uint32_t last) { return code >= first && code <= last; };
    constexpr uint32_t least[] = {0xA1, 0x800, 0x10000};
    const bool is_unseen =
        code == 0xAD || code == 0xFEFF || is_in(0x2000, 0x200F) || is_in(0x2028, 0x202F) || is_in(0x205F, 0x206F);
    return is_in(least[bytes - 2], 0x10FFFF) && !is_in(0xD800, 0xDFFF) && !is_unseen ? bytes : 0;
}

size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (char letter : a) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < b.size(); ++j) {
            const size_t replaced = diagonal + (letter == b[j] ? 0 : 1);
            diagonal = std::exchange(row[j + 1], std::min({replaced, row[j] + 1, row[j + 1] + 1}));
        }
    }
    return row.back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view spaces[] = {" ", "\t", "\r", "\n", "\xC2\xA0", "\xEF\xBB\xBF", "\xE2\x80\x8B"};
    for (size_t size = SIZE_MAX; std::exchange(size, text.size()) != text.size();) {
        for (std::string_view space : spaces) {
            if (text.starts_with(space)) text.remove_prefix(space.size());
            if (text.ends_with(space)) text.remove_suffix(space.size());
        }
    }
    return text;
}

std::string folded(std::string_view name) {
    std::string result(trimmed(name));
    for (char& letter : result) {
        if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
        if (letter == '-' || letter == ' ') letter = '_';
    }
    return result;
}

std::string in_quotes(std::string_view text) {
    std::string result = "\"";
    for (size_t shown = 0; shown < longest_shown && !text.empty(); ++shown) {
        const size_t bytes = visible_letter_bytes(text);
        result +=
            bytes > 0 ? std::string(text.substr(0, bytes)) : fmt::format("\\x{:02x}", static_cast<uint8_t>(text[0]));
        text.remove_prefix(std::max<size_t>(bytes, 1));
    }
    return result + (text.empty() ? "\"" : "...\"");
}

std::optional<size_t> find_name(std::string_view name, std::span<const std::string_view> known) {
    const auto found = std::ranges::find(known, folded(name), folded);
    if (found == known.end()) return std::nullopt;
    return found - known.begin();
}

size_t choose(std::string_view name, std::span<const std::string_view> known, std::string_view what) {
    if (const auto place = find_name(name, known)) return *place;
    const std::string typed = folded(name.substr(0, longest_shown));
    const std::string_view nearest =
        std::ranges::min(known, {}, [&](std::string_view other) { return edit_distance(typed, folded(other)); });
    refuse("unknown {} {}; the nearest known is \"{}\" (of {})", what, in_quotes(name), nearest,
           fmt::join(known, ", "));
}

}  // namespace chromasweep
