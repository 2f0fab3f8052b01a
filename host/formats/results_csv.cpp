#include "host/formats/results_csv.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "host/formats/csv.h"
#include "host/formats/json_input.h"
#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

using nlohmann::json;

/// A spreadsheet may have put a title above the header.
constexpr size_t most_title_lines = 8;

std::optional<Dialect> dialect_of_header(std::string_view line) {
    Dialect dialect;
    const std::vector<std::string_view> required(dialect.columns.begin(), dialect.columns.end() - 1);
    const std::optional<Header> header = read_header(line, required);
    if (!header) return std::nullopt;
    dialect.separator = header->separator;
    dialect.columns = header->names;
    for (std::string& column : dialect.columns) column = folded(column);
    return dialect;
}

json parse_cell(std::string_view text, std::string_view column) {
    const auto limit_depth = [&](int depth, json::parse_event_t /*event*/, json& /*value*/) {
        if (depth > max_json_depth) refuse("{} is nested deeper than {}, the limit", column, max_json_depth);
        return true;
    };
    json value = json::parse(text, limit_depth, false);
    if (value.is_discarded()) refuse("{} is not JSON: {}", column, in_quotes(text));
    return value;
}

ResultRow parse_row(std::string_view line, const Dialect& dialect) {
    const auto fields = split_fields(line, dialect.separator);
    if (!fields) refuse("a quote is never closed");
    const auto has = [&](std::string_view name) { return std::ranges::count(dialect.columns, name) > 0; };
    const auto cell = [&](std::string_view name) -> std::string_view {
        const size_t column = std::ranges::find(dialect.columns, name) - dialect.columns.begin();
        if (column < fields->size() && !(*fields)[column].empty()) return (*fields)[column];
        if (name != "custom_counts") refuse("the column {} is empty", name);
        return "{}";
    };
    const auto count = [&](std::string_view name) {
        const std::string_view text = cell(name);
        return within(name, [&] { return spreadsheet_count(text, dialect.separator); });
    };
    const std::string_view seconds = cell("seconds");
    for (size_t extra = dialect.columns.size(); extra < fields->size(); ++extra) {
        if (!(*fields)[extra].empty()) {
            refuse("it has {} fields, but the header has {}", fields->size(), dialect.columns.size());
        }
    }

    ResultRow row{count("shots"),
                  count("errors"),
                  count("discards"),
                  within("seconds", [&] { return spreadsheet_number(seconds); }),
                  std::string(cell("decoder")),
                  std::string(cell("strong_id")),
                  parse_cell(cell("json_metadata"), "json_metadata").dump(),
                  {}};
    if (row.errors > row.shots || row.discards > row.shots - row.errors) {
        refuse("it has more errors and discards than shots");
    }
    const json counts = has("custom_counts") ? parse_cell(cell("custom_counts"), "custom_counts") : json::object();
    if (!counts.is_object()) refuse("custom_counts is not a JSON object");
    for (const auto& [key, value] : counts.items()) {
        if (!value.is_number_unsigned()) refuse("the custom count {} is not a whole number", in_quotes(key));
        row.custom_counts[key] = value.get<uint64_t>();
    }
    if (seeded_shots(row) > row.shots) {
        refuse("shots is {}, but its custom_counts hold {}; was the number rounded?", row.shots, seeded_shots(row));
    }
    return row;
}

/// Our own rows end in their counts, so one of them without counts and newline was cut just before them.
bool is_torn(std::string_view line, const Dialect& dialect) {
    const auto fields = split_fields(line, dialect.separator);
    if (!fields) return true;
    if (fields->size() > dialect.columns.size()) return false;
    const std::string& last = dialect.columns.back();
    if (last != "custom_counts") return fields->size() < dialect.columns.size() && !last.empty();
    if (fields->size() == dialect.columns.size() && !fields->back().empty()) return !fields->back().ends_with('}');
    return fields->size() + 1 < dialect.columns.size() || line.find('}') == std::string::npos ||
           line.find("\"qubits\"") != std::string::npos;
}

/// The length of the file up to the start of its last line.
size_t without_last_line(std::string_view bytes, const Encoding& encoding) {
    size_t size = bytes.size() - (bytes.size() - encoding.mark_bytes) % encoding.unit_bytes;
    for (; size > encoding.mark_bytes; size -= encoding.unit_bytes) {
        const uint32_t unit = encoding.unit_at(&bytes[size - encoding.unit_bytes]);
        if (unit == '\n' || unit == '\r') return size;
    }
    return 0;
}

}  // namespace

ResultRow& ResultRow::operator+=(const ResultRow& other) {
    shots += other.shots;
    errors += other.errors;
    discards += other.discards;
    seconds += other.seconds;
    for (const auto& [key, value] : other.custom_counts) custom_counts[key] += value;
    return *this;
}

std::string seed_shots_key(uint64_t seed) {
    return fmt::format("seed={}:shots", seed);
}

std::string seed_starts_key(uint64_t seed) {
    return fmt::format("seed={}:starts", seed);
}

uint64_t seeded_shots(const ResultRow& row) {
    uint64_t shots = 0;
    for (const auto& [key, value] : row.custom_counts) {
        shots += key.starts_with("seed=") && key.ends_with(":shots") ? value : 0;
    }
    return shots;
}

std::string Dialect::header() const {
    return encoding.encode(join_fields(columns, separator) + newline);
}

std::string Dialect::format(const ResultRow& row) const {
    std::map<std::string, std::string> cells{
        {"shots", std::to_string(row.shots)},
        {"errors", std::to_string(row.errors)},
        {"discards", std::to_string(row.discards)},
        {"seconds", fmt::format("{:.6f}", row.seconds)},
        {"decoder", row.decoder},
        {"strong_id", row.strong_id},
        {"json_metadata", row.metadata},
        {"custom_counts", json(row.custom_counts).dump()},
    };
    std::vector<std::string> fields;
    fields.reserve(columns.size());
    for (const std::string& column : columns) fields.push_back(cells[column]);
    return encoding.encode(join_fields(fields, separator) + newline);
}

ResultsTable parse_results(std::string_view bytes) {
    const Encoding encoding = Encoding::of(bytes);
    const std::string text = decode_text(bytes);
    ResultsTable table;
    table.whole_bytes = bytes.size() - (bytes.size() - encoding.mark_bytes) % encoding.unit_bytes;
    size_t titles = 0;
    size_t number = 1;
    for (std::string_view rest = text; !rest.empty(); ++number) {
        const size_t first = number;
        const auto [line, newline] =
            table.dialect ? take_record(rest, table.dialect->separator, number) : take_line(rest);
        table.ends_in_newline = !newline.empty();
        if (is_blank_row(line)) continue;
        const bool is_row = table.dialect && line.find('{') != std::string::npos;
        const bool starts_our_header = Dialect{}.header().starts_with(line);
        const bool is_torn_header = newline.empty() && starts_our_header && line != trimmed(Dialect{}.header());
        if (auto dialect = is_row || is_torn_header ? std::nullopt : dialect_of_header(line)) {
            dialect->encoding = encoding;
            if (!newline.empty()) dialect->newline = newline;
            table.dialect = std::move(dialect);
        } else if (newline.empty() && number == first &&
                   (table.dialect ? is_torn(line, *table.dialect) : titles == 0 && starts_our_header)) {
            table.torn_line = number;
            table.whole_bytes = without_last_line(bytes, encoding);
            table.ends_in_newline = true;
        } else if (table.dialect) {
            table.rows.push_back(
                within(fmt::format("line {}", first), [&, row = line] { return parse_row(row, *table.dialect); }));
        } else if (++titles > most_title_lines) {
            break;
        }
    }
    if (!table.dialect && titles > 0) {
        refuse("this is not a results file: it lacks the header {}", trimmed(Dialect{}.header()));
    }
    return table;
}

std::vector<ResultRow> combine(const std::vector<ResultRow>& rows, std::vector<std::string>& warnings) {
    std::vector<ResultRow> totals;
    std::map<std::string, size_t> places;
    std::set<std::string> seen;
    std::map<std::string, uint64_t> repeated_shots;
    for (const ResultRow& row : rows) {
        const auto [place, is_new] = places.try_emplace(row.strong_id, totals.size());
        if (is_new) {
            totals.push_back(row);
        } else if (ResultRow& total = totals[place->second];
                   total.metadata == row.metadata && total.decoder == row.decoder) {
            total += row;
        } else {
            refuse("two rows with the strong_id {} differ in their decoder or metadata", in_quotes(row.strong_id));
        }
        if (row.errors >= 10 && !seen.insert(Dialect{}.format(row)).second) repeated_shots[row.strong_id] += row.shots;
    }
    std::set<std::string> repeated;
    for (const ResultRow& total : totals) {
        // Small rows can be alike by chance.
        if (repeated_shots[total.strong_id] > total.shots / 10) repeated.insert(total.strong_id);
        for (const auto& [key, value] : total.custom_counts) {
            if (key.starts_with("seed=") && key.ends_with(":starts") && value > 1) repeated.insert(total.strong_id);
        }
    }
    if (!repeated.empty()) {
        warnings.push_back(
            fmt::format("{} of {} points hold the same shots twice (a file given twice, or two runs with one "
                        "seed), so their error bars are too small; one is {}",
                        repeated.size(), totals.size(), totals[places[*repeated.begin()]].metadata));
    }
    return totals;
}

}  // namespace chromasweep
