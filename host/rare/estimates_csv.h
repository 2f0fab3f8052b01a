// The CSV of `rare`, also as a spreadsheet saves it again. docs/rare.md describes it.
#pragma once

#include "host/formats/results_csv.h"
#include "host/rare/population.h"

namespace chromasweep {

inline constexpr size_t max_estimates_bytes = size_t{256} << 20;

/// Keeps what it does not understand: titles, other columns and rows, and its way of writing.
class EstimatesTable {
public:
    /// No bytes make an empty table. A refusal names the line.
    explicit EstimatesTable(std::string_view bytes = {});

    /// In the order of their rows.
    std::vector<RareEstimate> estimates() const;
    /// Those of the point, or none.
    std::vector<Population> populations(const std::string& strong_id) const;
    /// Replaces the point's row, or adds one.
    void put(const RareEstimate& estimate);
    std::string bytes() const;

private:
    struct Row {
        RareEstimate estimate;
        std::vector<std::string> cells;
    };

    /// These two return the count of all where there is none.
    size_t column(std::string_view name) const;
    size_t row_of(const std::string& strong_id) const;
    /// Takes the lines up to the header off `text`, and returns how many they are.
    size_t take_header(std::string_view& text);
    void take_row(std::string_view line);

    Dialect dialect_;
    /// The lines above the header.
    std::string title_;
    std::vector<Row> rows_;
};

/// For Python: a list with the columns of each row.
std::string estimates_json(const std::vector<RareEstimate>& estimates);

}  // namespace chromasweep
