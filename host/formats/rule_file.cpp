#include "host/formats/rule_file.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/support/file.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

uint64_t read_face_set(const JsonValue& list, size_t faces) {
    uint64_t bits = 0;
    for (size_t i = 0; i < list.size(); ++i) {
        const uint64_t face = list[i].count(0, faces - 1);
        if (bits >> face & 1) list.reject(fmt::format("lists face {} twice", face));
        bits |= uint64_t{1} << face;
    }
    return bits;
}

RuleTable read_rule_table(const JsonValue& value) {
    value.expect_keys({"edges", "faces", "open", "flips"});
    RuleTable table;
    const JsonValue edges = value.at("edges");
    table.edges.resize(edges.size(max_future_edges));
    for (size_t edge = 0; edge < edges.size(); ++edge) {
        for (size_t i = 0; i < edges[edge].size(max_dimension); ++i)
            table.edges[edge].push_back(edges[edge][i].number());
    }
    const JsonValue faces = value.at("faces");
    if (faces.size(max_future_faces) == 0 || edges.size() < 2) value.reject("a table needs two edges and a face");
    const auto open = value.find("open");
    const uint64_t open_faces = open ? read_face_set(*open, faces.size()) : 0;
    for (size_t index = 0; index < faces.size(); ++index) {
        const JsonValue pair = faces[index];
        if (pair.size() != 2) pair.reject("expected the numbers of two edges");
        const auto end = [&](size_t i) { return static_cast<int>(pair[i].count(0, edges.size() - 1)); };
        const RuleTable::Face face{std::min(end(0), end(1)), std::max(end(0), end(1)), (open_faces >> index & 1) != 0};
        if (face.lower == face.upper) pair.reject("names one edge twice");
        if (std::ranges::count(table.faces, face) > 0) pair.reject("is listed twice");
        table.faces.push_back(face);
    }
    const JsonValue flips = value.at("flips");
    if (flips.size() != size_t{1} << edges.size()) {
        flips.reject(
            fmt::format("has {} entries, but {} edges need {}", flips.size(), edges.size(), size_t{1} << edges.size()));
    }
    for (size_t violated = 0; violated < flips.size(); ++violated)
        table.flips.push_back(read_face_set(flips[violated], faces.size()));
    if (table.flips[0] != 0)
        flips[0].reject("must be empty: a vertex with no violated future edge rests, or no sweep could end");
    return table;
}

std::string rule_table_json(const RuleTable& table) {
    std::vector<std::array<int, 2>> pairs;
    std::vector<size_t> open;
    for (const RuleTable::Face& face : table.faces) {
        if (face.is_open) open.push_back(pairs.size());
        pairs.push_back({face.lower, face.upper});
    }
    std::vector<std::vector<size_t>> entries(table.flips.size());
    for (size_t violated = 0; violated < entries.size(); ++violated) {
        for (size_t face = 0; face < pairs.size(); ++face) {
            if (table.flips[violated] >> face & 1) entries[violated].push_back(face);
        }
    }
    return fmt::format("  {{\n    \"edges\": {},\n    \"faces\": {},\n{}    \"flips\": [\n      {}\n    ]\n  }}",
                       table.edges, pairs, open.empty() ? "" : fmt::format("    \"open\": {},\n", open),
                       fmt::join(entries, ",\n      "));
}

}  // namespace

SweepRule parse_rule(const JsonValue& root) {
    root.expect_keys({"version", "acts", "tables"});
    if (const auto version = root.find("version")) version->count(1, 1);
    SweepRule rule{root.at("acts").choice(acts_names, "way to act") == 0, {}, "the rule"};
    const JsonValue tables = root.at("tables");
    for (size_t index = 0; index < tables.size(); ++index) rule.tables.push_back(read_rule_table(tables[index]));
    return rule;
}

SweepRule read_rule_file(const std::filesystem::path& path) {
    const std::string bytes = read_file(path, max_rule_bytes);
    SweepRule rule = within(path.string(), [&] { return parse_rule(JsonValue::parse(bytes)); });
    rule.source = path.string();
    return rule;
}

std::string rule_json(const SweepRule& rule) {
    std::vector<std::string> tables(rule.tables.size());
    std::ranges::transform(rule.tables, tables.begin(), rule_table_json);
    return fmt::format("{{\"version\": 1, \"acts\": \"{}\", \"tables\": [\n{}\n]}}\n",
                       acts_names[rule.trailing ? 0 : 1], fmt::join(tables, ",\n"));
}

}  // namespace chromasweep
