#include "host/support/numbers.h"

#include <charconv>
#include <cmath>

#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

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

bool is_probability(double p) {
    return p >= 0 && p <= 0.5;
}

double checked_probability(double p, std::string_view place) {
    if (is_probability(p)) return p + 0.0;  // Turns -0 into 0.
    const std::string hint =
        p > 0.5 && p <= 50 ? fmt::format("; if you mean {} percent, write {:.12g}", p, p / 100) : "";
    refuse("{} is {}, but must be a probability from 0 to 0.5{}", place, p, hint);
}

}  // namespace chromasweep
