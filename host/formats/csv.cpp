#include "host/formats/csv.h"

#include <algorithm>

#include "host/support/names.h"
#include "host/support/numbers.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// Drops the marks that can only be between groups of digits: spaces of any width, and apostrophes.
std::string without_spacing(std::string_view text) {
    std::string digits(text);
    for (std::string_view mark : {" ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x99"}) {
        for (size_t at = 0; (at = digits.find(mark, at)) != std::string::npos;) digits.erase(at, mark.size());
    }
    return digits;
}

/// Where both marks occur, the last is the decimal one. A mark that is repeated is not.
std::string with_decimal_point(std::string text) {
    const size_t last = text.find_last_of(".,");
    if (last == std::string::npos) return text;
    const bool is_decimal = std::ranges::count(text, text[last]) == 1;
    const std::string fraction = is_decimal ? "." + text.substr(last + 1) : "";
    if (is_decimal) text.resize(last);
    std::erase_if(text, [](char letter) { return letter == '.' || letter == ','; });
    return text + fraction;
}

constexpr size_t longest_number = 64;
constexpr size_t longest_header = 4096;
constexpr size_t most_record_lines = 64;

}  // namespace

std::pair<std::string_view, std::string_view> take_line(std::string_view& text) {
    const auto is_ending = [](char letter) { return letter == '\r' || letter == '\n'; };
    const std::string_view line(text.begin(), std::ranges::find_if(text, is_ending));
    text.remove_prefix(line.size());
    const std::string_view ending = text.substr(0, text.starts_with("\r\n") ? 2 : 1);
    text.remove_prefix(ending.size());
    return {line, ending};
}

std::pair<std::string_view, std::string_view> take_record(std::string_view& text, char separator, size_t& line_number) {
    std::string_view rest = text;
    for (size_t more = 0; more < most_record_lines && !rest.empty(); ++more) {
        const auto [line, ending] = take_line(rest);
        const std::string_view record(text.begin(), line.end());
        if (std::ranges::count(record, '"') % 2 != 0 && !split_fields(record, separator)) continue;
        text = rest;
        line_number += more;
        return {record, ending};
    }
    return take_line(text);
}

std::optional<std::vector<std::string>> split_fields(std::string_view line, char separator) {
    std::vector<std::string> fields(1);
    bool is_quoted = false;
    bool is_blank = true;
    for (size_t i = 0; i < line.size(); ++i) {
        if (line[i] == '"' && is_quoted && line.substr(i + 1).starts_with('"')) {
            fields.back() += line[i++];
        } else if (line[i] == '"' && (is_quoted || is_blank)) {
            is_quoted = !is_quoted;
        } else if (line[i] == separator && !is_quoted) {
            fields.emplace_back();
            is_blank = true;
        } else {
            fields.back() += line[i];
            is_blank = is_blank && (line[i] == ' ' || static_cast<unsigned char>(line[i]) >= 0x80);
        }
    }
    if (is_quoted) return std::nullopt;
    for (std::string& field : fields) field = std::string(trimmed(field));
    return fields;
}

std::string join_fields(const std::vector<std::string>& fields, char separator) {
    std::string line;
    for (const std::string& field : fields) {
        if (&field != fields.data()) line += separator;
        const bool needs_quotes = field.find_first_of({separator, '"', '\r', '\n'}) != std::string::npos;
        if (needs_quotes) line += '"';
        for (char letter : field) line.append(letter == '"' ? 2 : 1, letter);
        if (needs_quotes) line += '"';
    }
    return line;
}

bool is_blank_row(std::string_view line) {
    return trimmed(line).find_first_not_of(",;\t|\" \x1A") == std::string::npos;
}

std::optional<Header> read_header(std::string_view line, std::span<const std::string_view> required) {
    if (line.size() > longest_header) return std::nullopt;
    for (const char separator : {',', ';', '\t', '|'}) {
        const std::vector<std::string> names = split_fields(line, separator).value_or(std::vector<std::string>());
        const auto is_there = [&](std::string_view name) { return std::ranges::count(names, name, folded) == 1; };
        if (std::ranges::all_of(required, is_there)) return Header{separator, names};
    }
    return std::nullopt;
}

uint64_t spreadsheet_count(std::string_view text, char separator) {
    std::string digits = without_spacing(text.substr(0, longest_number));
    // 12,000 and 12.000 are thousands where the file's other mark is the decimal one.
    const size_t mark = digits.find_first_of(".,");
    if (mark <= 3 && mark + 4 == digits.size() && digits[0] != '0' &&
        digits.find_first_not_of("0123456789", mark + 1) == std::string::npos) {
        if (digits.ends_with("000") && (digits[mark] == ',') != (separator == ',')) {
            refuse("{} could be {} or a thousand times that; save counts as plain digits", in_quotes(text),
                   digits.substr(0, mark));
        }
        digits.erase(mark, 1);
    }
    const auto count = parse_count(with_decimal_point(digits));
    if (!count || *count >> 60 != 0 || text.size() > longest_number) {
        refuse("expected a whole number, but found {}", in_quotes(text));
    }
    return *count;
}

double spreadsheet_number(std::string_view text) {
    const auto number = parse_number(with_decimal_point(without_spacing(text.substr(0, longest_number))));
    if (!number || *number < 0 || text.size() > longest_number) {
        refuse("expected a number, but found {}", in_quotes(text));
    }
    return *number;
}

}  // namespace chromasweep
