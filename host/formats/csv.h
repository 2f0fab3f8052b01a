// Lines, fields and numbers of CSV, as programs and spreadsheets write them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace chromasweep {

/// Takes the first line off `text`, and returns it and its ending, which is empty at the end of the text.
std::pair<std::string_view, std::string_view> take_line(std::string_view& text);

/// Takes a line as take_line() does, with the lines that a quoted cell of it goes on in. Adds those to `line_number`.
std::pair<std::string_view, std::string_view> take_record(std::string_view& text, char separator, size_t& line_number);

/// The fields, unquoted and trimmed, or nothing if a quote is left open.
std::optional<std::vector<std::string>> split_fields(std::string_view line, char separator);
std::string join_fields(const std::vector<std::string>& fields, char separator);

/// Whether it has nothing but separators, as a spreadsheet's empty row does.
bool is_blank_row(std::string_view line);

struct Header {
    char separator;
    std::vector<std::string> names;
};

/// The line as a header, if with some separator it has each required name once, in any case.
std::optional<Header> read_header(std::string_view line, std::span<const std::string_view> required);

/// A whole number, perhaps with its digits in groups. Refuses what could be read in two ways.
uint64_t spreadsheet_count(std::string_view text, char separator);
/// A number that is not negative, perhaps with a decimal comma.
double spreadsheet_number(std::string_view text);

}  // namespace chromasweep
