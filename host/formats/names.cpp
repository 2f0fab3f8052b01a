#include "host/formats/names.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "lattices/refuse.h"

namespace chromasweep {
namespace {

constexpr size_t longest_shown = 60;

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

template <class Number>
std::optional<Number> parse_all(std::string_view text) {
    text = trimmed(text);
    if (text.starts_with('+')) text.remove_prefix(1);
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
    return value;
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
    for (char letter : text.substr(0, longest_shown)) {
        const auto byte = static_cast<unsigned char>(letter);
        result += byte < 0x20 || byte >= 0x7F ? fmt::format("\\x{:02x}", byte) : std::string(1, letter);
    }
    return result + (text.size() > longest_shown ? "...\"" : "\"");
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

std::optional<double> parse_number(std::string_view text) {
    const auto value = parse_all<double>(text);
    return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<uint64_t> parse_count(std::string_view text) {
    if (const auto exact = parse_all<uint64_t>(text)) return exact;
    const auto value = parse_number(text);
    if (!value || *value < 0 || *value > 0x1p53 || *value != std::floor(*value)) return std::nullopt;
    return static_cast<uint64_t>(*value);
}

}  // namespace chromasweep
