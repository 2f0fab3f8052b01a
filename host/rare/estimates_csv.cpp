#include "host/rare/estimates_csv.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/formats/csv.h"
#include "host/formats/json_input.h"
#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

using nlohmann::json;

/// The last four hold all that is read. The others follow from those.
constexpr std::string_view estimate_columns[] = {
    "rate",      "low",     "high",    "populations", "lightest_weight", "lightest",
    "decodings", "seconds", "decoder", "strong_id",   "json_metadata",   "json_populations"};

json cells_of(const RareEstimate& estimate) {
    json populations = json::array();
    uint64_t decodings = 0;
    double seconds = 0;
    for (const Population& one : estimate.populations) {
        populations.push_back({{"seed", one.seed},
                               {"index", one.index},
                               {"rate", one.rate},
                               {"foretold", one.foretold},
                               {"observed", one.observed},
                               {"lightest", one.lightest},
                               {"decodings", one.decodings},
                               {"seconds", one.seconds}});
        decodings += one.decodings;
        seconds += one.seconds;
    }
    const auto interval = estimate.interval();
    const size_t weight = estimate.lightest_weight();
    return {{"rate", estimate.rate()},
            {"low", interval ? json(interval->first) : json()},
            {"high", interval ? json(interval->second) : json()},
            {"populations", populations.size()},
            {"lightest_weight", weight > 0 ? json(weight) : json()},
            {"lightest", estimate.lightest()},
            {"decodings", decodings},
            {"seconds", std::round(seconds * 1000) / 1000},
            {"decoder", estimate.decoder},
            {"strong_id", estimate.strong_id},
            {"json_metadata", json::parse(estimate.metadata)},
            {"json_populations", populations}};
}

Population read_population(const JsonValue& value) {
    const auto count = [&](std::string_view key) { return value.at(key).count(0, UINT64_MAX); };
    const auto amount = [&](std::string_view key, double most) {
        const double number = value.at(key).number();
        if (number < 0 || number > most) value.at(key).reject(fmt::format("must be from 0 to {}", most));
        return number;
    };
    const std::string lightest = value.at("lightest").text();
    if (lightest.find_first_not_of("EFMXYZ0123456789@ ") != std::string::npos || lightest.starts_with('@'))
        value.at("lightest").reject("is no list of faults");
    return {count("seed"),     count("index"), amount("rate", 2),  amount("foretold", 1e15),
            count("observed"), lightest,       count("decodings"), amount("seconds", 1e15)};
}

}  // namespace

EstimatesTable::EstimatesTable(std::string_view bytes) {
    dialect_.columns.assign(std::begin(estimate_columns), std::end(estimate_columns));
    dialect_.encoding = Encoding::of(bytes);
    const std::string decoded = decode_text(bytes);
    std::string_view text = decoded;
    for (size_t number = take_header(text) + 1; !text.empty(); ++number) {
        const std::string place = fmt::format("line {}", number);
        const std::string_view line = take_record(text, dialect_.separator, number).first;
        if (!is_blank_row(line)) within(place, [&] { take_row(line); });
    }
}

size_t EstimatesTable::column(std::string_view name) const {
    return std::ranges::find(dialect_.columns, name, folded) - dialect_.columns.begin();
}

size_t EstimatesTable::row_of(const std::string& strong_id) const {
    const auto is_this = [&](const Row& row) { return row.estimate.strong_id == strong_id; };
    return std::ranges::find_if(rows_, is_this) - rows_.begin();
}

size_t EstimatesTable::take_header(std::string_view& text) {
    const std::string_view all = text;
    for (size_t number = 1; !text.empty(); ++number) {
        const auto [line, ending] = take_line(text);
        const std::optional<Header> header = read_header(line, std::span(estimate_columns).last(4));
        if (!header) continue;
        title_.assign(all.begin(), line.begin());
        dialect_.columns = header->names;
        dialect_.separator = header->separator;
        if (!ending.empty()) dialect_.newline = ending;
        return number;
    }
    if (all.find_first_not_of(" \t\r\n") != std::string::npos)
        refuse("this is not a file of estimates: no line names the columns that `rare` writes");
    return 0;
}

void EstimatesTable::take_row(std::string_view line) {
    std::optional<std::vector<std::string>> fields = split_fields(line, dialect_.separator);
    if (!fields) refuse("a quote is never closed");
    std::vector<std::string>& cells = *fields;
    // Joined files repeat the header.
    if (cells == dialect_.columns) return;
    cells.resize(std::max(cells.size(), dialect_.columns.size()));
    RareEstimate estimate{cells[column("decoder")], cells[column("strong_id")], cells[column("json_metadata")], {}};
    // Such as a row of units or of totals.
    if (estimate.metadata.empty() && cells[column("json_populations")].empty())
        return rows_.push_back({{}, std::move(cells)});
    if (estimate.strong_id.empty()) refuse("strong_id is empty");
    within("json_metadata", [&] {
        if (!JsonValue::parse(estimate.metadata).is_object() || !json::accept(estimate.metadata))
            refuse("expected an object");
    });
    within("json_populations", [&] {
        for (const JsonValue& item : JsonValue::parse(cells[column("json_populations")]).one_or_many())
            estimate.populations.push_back(read_population(item));
    });
    const size_t known = row_of(estimate.strong_id);
    if (known == rows_.size()) return rows_.push_back({std::move(estimate), std::move(cells)});
    const RareEstimate& earlier = rows_[known].estimate;
    if (earlier.metadata != estimate.metadata) refuse("an earlier row has this strong_id and other metadata");
    std::ranges::copy(earlier.populations, std::back_inserter(estimate.populations));
    put(estimate);
}

std::vector<RareEstimate> EstimatesTable::estimates() const {
    std::vector<RareEstimate> all(rows_.size());
    std::ranges::transform(rows_, all.begin(), &Row::estimate);
    std::erase_if(all, [](const RareEstimate& one) { return one.populations.empty(); });
    return all;
}

std::vector<Population> EstimatesTable::populations(const std::string& strong_id) const {
    const size_t row = row_of(strong_id);
    return row == rows_.size() ? std::vector<Population>() : rows_[row].estimate.populations;
}

void EstimatesTable::put(const RareEstimate& estimate) {
    const size_t place = row_of(estimate.strong_id);
    Row& row = place < rows_.size() ? rows_[place]
                                    : rows_.emplace_back(Row{{}, std::vector<std::string>(dialect_.columns.size())});
    row.estimate = estimate;
    std::vector<Population>& populations = row.estimate.populations;
    const auto name = [](const Population& one) { return std::pair(one.seed, one.index); };
    std::ranges::sort(populations, {}, name);
    populations.erase(std::ranges::unique(populations, {}, name).begin(), populations.end());
    const json cells = cells_of(row.estimate);
    for (const auto& [key, value] : cells.items()) {
        if (column(key) == dialect_.columns.size()) continue;
        row.cells[column(key)] = value.is_string() ? value.get<std::string>() : value.is_null() ? "" : value.dump();
    }
}

std::string EstimatesTable::bytes() const {
    std::string text = title_ + join_fields(dialect_.columns, dialect_.separator) + dialect_.newline;
    for (const Row& row : rows_) text += join_fields(row.cells, dialect_.separator) + dialect_.newline;
    // It is written anew as a whole, and spreadsheets know UTF-8 by its mark.
    const bool is_marked = dialect_.encoding.mark_bytes > 0 || dialect_.encoding.unit_bytes > 1;
    return (is_marked ? "\xEF\xBB\xBF" : "") + text;
}

std::string estimates_json(const std::vector<RareEstimate>& estimates) {
    json list = json::array();
    for (const RareEstimate& estimate : estimates) list.push_back(cells_of(estimate));
    return list.dump(-1, ' ', true, json::error_handler_t::replace);
}

}  // namespace chromasweep
