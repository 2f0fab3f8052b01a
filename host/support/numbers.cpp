#include "host/support/numbers.h"

#include <charconv>
#include <cmath>
#include <sstream>

#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

std::string_view without_plus(std::string_view text) {
    text = trimmed(text);
    return text.substr(text.starts_with('+') ? 1 : 0);
}

}  // namespace

// Not from_chars, which libc++ lacks for doubles before LLVM 20, and not strtod, which follows the user's locale.
std::optional<double> parse_number(std::string_view text) {
    text = without_plus(text);
    if (text.starts_with('+') || text.find_first_not_of("0123456789+-.eE") != std::string_view::npos)
        return std::nullopt;
    std::istringstream stream{std::string(text)};
    stream.imbue(std::locale::classic());
    double value = 0;
    return stream >> value && stream.eof() && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::optional<uint64_t> parse_count(std::string_view text) {
    const std::string_view digits = without_plus(text);
    uint64_t exact = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), exact);
    if (error == std::errc{} && end == digits.data() + digits.size()) return exact;
    const auto value = parse_number(text);
    if (!value || *value < 0 || *value > 0x1p53 || *value != std::floor(*value)) return std::nullopt;
    return static_cast<uint64_t>(*value);
}

double as_typed(double number) {
    return parse_number(fmt::format("{:.12g}", number)).value_or(number);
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
