// Results in sinter's CSV format, also as a spreadsheet saves them again. docs/formats.md describes it.
#pragma once

#include "chromasweep/results.h"
#include "host/support/text.h"

namespace chromasweep {

inline constexpr size_t max_results_bytes = size_t{1} << 30;

/// The shots that a file holds of one seed are always that seed's first ones. Two custom counts record them, and
/// survive when rows are added up: how many there are, and how many rows began at shot 0.
std::string seed_shots_key(uint64_t seed);
std::string seed_starts_key(uint64_t seed);
/// The shots of a row that have a seed.
uint64_t seeded_shots(const ResultRow& row);

/// How a file was saved, so that rows can be added in the same way.
struct Dialect {
    Encoding encoding;
    char separator = ',';
    std::string newline = "\n";
    std::vector<std::string> columns{"shots",   "errors",    "discards",      "seconds",
                                     "decoder", "strong_id", "json_metadata", "custom_counts"};

    std::string header() const;
    std::string format(const ResultRow& row) const;
};

struct ResultsTable {
    std::vector<ResultRow> rows;
    /// Of the last header. Empty if the file has none yet.
    std::optional<Dialect> dialect;
    /// The line of a last row that was cut short and is not in `rows`, or 0.
    size_t torn_line = 0;
    /// The bytes before that row, or all of them.
    size_t whole_bytes = 0;
    bool ends_in_newline = true;
};

ResultsTable parse_results(std::string_view bytes);

/// One row for each strong_id, in order of appearance. Adds a warning for each that holds the same shots twice.
std::vector<ResultRow> combine(const std::vector<ResultRow>& rows, std::vector<std::string>& warnings);

}  // namespace chromasweep
