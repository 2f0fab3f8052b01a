#include "host/formats/automaton_file.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "host/support/file.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

uint32_t number_below(const JsonValue& value, size_t end) {
    if (end == 0) value.reject("there is nothing yet that this number could stand for");
    return static_cast<uint32_t>(value.count(0, end - 1));
}

SiteKind read_site_kind(const JsonValue& value) {
    return static_cast<SiteKind>(value.choice(site_kind_names, "kind of site"));
}

template <class Action>
void for_each_item(const JsonValue& list, size_t most, Action action) {
    for (size_t i = 0, size = list.size(most); i < size; ++i) action(list[i]);
}

/// A list of exactly so many items.
JsonValue tuple_of(const JsonValue& list, size_t size, std::string_view parts) {
    if (list.size() != size) list.reject(fmt::format("expected [{}], but found {} items", parts, list.size()));
    return list;
}

class CaseReader {
public:
    CaseReader(SiteKind on, const std::vector<FieldLayout>& fields) : on_(on), fields_(fields) {}

    Case read(const JsonValue& value) && {
        value.expect_keys({"sites", "inputs", "gates", "outputs"});
        for_each_item(value.at("sites"), max_visits,
                      [&](const JsonValue& item) { case_.visits.push_back(read_visit(item)); });
        if (case_.visits.empty()) value.at("sites").reject("must begin with the acting site");
        for_each_item(value.at("inputs"), max_gates,
                      [&](const JsonValue& item) { case_.inputs.push_back(read_port(item, false)); });
        for_each_item(value.at("gates"), max_gates + max_site_bits + max_visits, [&](const JsonValue& item) {
            const auto table = static_cast<uint8_t>(tuple_of(item, 4, "table, wire, wire, wire")[0].count(0, 255));
            const LogicGate gate{table, {read_wire(item[1]), read_wire(item[2]), read_wire(item[3])}};
            case_.gates.push_back(gate);
        });
        std::set<Port> written;
        for_each_item(value.at("outputs"), max_site_bits + max_visits, [&](const JsonValue& item) {
            const Port port = read_port(tuple_of(item, 2, "what, wire")[0], true);
            if (!written.insert(port).second) item.reject("is written twice");
            case_.outputs.emplace_back(port, read_wire(item[1]));
        });
        return std::move(case_);
    }

private:
    uint32_t read_wire(const JsonValue& value) const {
        return number_below(value, 1 + case_.inputs.size() + case_.gates.size());
    }

    Visit read_visit(const JsonValue& value) {
        value.expect_keys(
            {"walk", "checks", "qubits", "relations", "neighbors", "color", "offset", "same_as", "other_than"});
        Visit visit{.kind = on_};
        if (case_.visits.empty() && value.find("walk")) value.reject("the acting site has no walk");
        if (!case_.visits.empty()) {
            const JsonValue walk = tuple_of(value.at("walk"), 3, "site, list, index");
            visit = {number_below(walk[0], case_.visits.size()), static_cast<Link>(walk[1].choice(link_names, "list")),
                     number_below(walk[2], max_visits)};
            const std::optional<SiteKind> kind = kind_after(case_.visits[visit.from].kind, visit.link);
            if (!kind) walk.reject("that site has no such list");
            visit.kind = *kind;
        }
        lengths_.push_back(case_.visits.empty() ? 0 : lengths_[visit.from] + 1);
        if (lengths_.back() > max_walk)
            value.reject(fmt::format("its walk has more than {} steps, the limit", max_walk));
        for (size_t link = 0; link < visit.counts.size(); ++link) {
            const auto count = value.find(link_names[link]);
            if (count && !kind_after(visit.kind, static_cast<Link>(link))) count->reject("this site has no such list");
            if (count) visit.counts[link] = number_below(*count, max_visits);
        }
        if (const auto color = value.find("color")) {
            visit.color = color->is_text() && color->text() == "none"
                              ? no_color
                              : static_cast<int>(color->count(0, max_dimension));
        }
        if (const auto offset = value.find("offset")) {
            SiteOffset& steps = visit.offset.emplace();
            for (size_t i = 0; i < offset->size(max_dimension); ++i) {
                const double length = (*offset)[i].number();
                if (!(std::abs(length) < 1e10)) (*offset)[i].reject("is too long for an offset");
                steps[i] = std::llround(length * offset_steps);
            }
        }
        for (const bool is_same : {true, false}) {
            const auto list = value.find(is_same ? "same_as" : "other_than");
            if (list) {
                for_each_item(*list, max_visits, [&](const JsonValue& item) {
                    visit.identities.emplace_back(number_below(item, case_.visits.size()), is_same);
                });
            }
        }
        return visit;
    }

    Port read_port(const JsonValue& list, bool is_output) const {
        using enum Port::Kind;
        if (list.size() < 2) list.reject("expected a name, and then the number of a site");
        Port port{static_cast<Port::Kind>(list[0].choice(port_names, "name")),
                  number_below(list[1], case_.visits.size())};
        if (port.kind != field && (port.kind == flip) != is_output)
            list.reject(is_output ? "cannot be written" : "cannot be read");
        SiteKind needed = port.kind == violated ? SiteKind::check : SiteKind::qubit;
        if (port.kind == coin) {
            port.which = number_below(tuple_of(list, 4, "coin, site, toss, threshold")[2], max_coins);
            port.detail = static_cast<uint32_t>(list[3].count(0, UINT32_MAX));
            return port;
        }
        if (port.kind == field) {
            port.which = number_below(tuple_of(list, 4, "field, site, number, bit")[2], fields_.size());
            port.detail = number_below(list[3], fields_[port.which].all_bits());
            needed = fields_[port.which].on;
            if (is_output && port.visit != 0) list.reject("only the fields of the acting site, 0, can be written");
        } else {
            tuple_of(list, 2, "name, site");
        }
        if (case_.visits[port.visit].kind != needed)
            list.reject(fmt::format("site {} is no {}", port.visit, site_kind_names[static_cast<size_t>(needed)]));
        return port;
    }

    const SiteKind on_;
    const std::vector<FieldLayout>& fields_;
    Case case_;
    std::vector<uint32_t> lengths_;
};

template <class Items, class Format>
std::string joined(const Items& items, std::string_view separator, Format format) {
    std::string text;
    for (const auto& item : items) text += (text.empty() ? "" : std::string(separator)) + format(item);
    return text;
}

std::string visit_json(const Visit& visit, bool is_first) {
    std::vector<std::string> members;
    if (!is_first) {
        members.push_back(fmt::format(R"("walk": [{}, "{}", {}])", visit.from,
                                      link_names[static_cast<size_t>(visit.link)], visit.index));
    }
    for (size_t link = 0; link < visit.counts.size(); ++link) {
        if (const auto count = visit.counts[link])
            members.push_back(fmt::format(R"("{}": {})", link_names[link], *count));
    }
    if (visit.color)
        members.push_back(R"("color": )" + (visit.color == no_color ? R"("none")" : std::to_string(*visit.color)));
    if (visit.offset) {
        std::vector<double> way(visit.offset->begin(), visit.offset->end());
        while (way.size() > 2 && way.back() == 0) way.pop_back();
        for (double& length : way) length /= offset_steps;
        members.push_back(fmt::format(R"("offset": [{}])", fmt::join(way, ", ")));
    }
    for (const bool is_same : {true, false}) {
        std::set<uint32_t> others;
        for (const auto& [earlier, answer] : visit.identities) {
            if (answer == is_same) others.insert(earlier);
        }
        if (!others.empty()) {
            members.push_back(
                fmt::format(R"("{}": [{}])", is_same ? "same_as" : "other_than", fmt::join(others, ", ")));
        }
    }
    return fmt::format("{{{}}}", fmt::join(members, ", "));
}

std::string port_json(const Port& port) {
    const bool has_details = port.kind == Port::Kind::coin || port.kind == Port::Kind::field;
    return fmt::format(R"(["{}", {}{}])", port_names[static_cast<size_t>(port.kind)], port.visit,
                       has_details ? fmt::format(", {}, {}", port.which, port.detail) : "");
}

std::string case_json(const Case& traced) {
    return fmt::format(
        "    {{\"sites\": [{}],\n     \"inputs\": [{}],\n     \"gates\": [{}],\n     \"outputs\": [{}]}}",
        joined(traced.visits, ", ",
               [&](const Visit& visit) { return visit_json(visit, &visit == traced.visits.data()); }),
        joined(traced.inputs, ", ", port_json),
        joined(traced.gates, ", ",
               [](const LogicGate& gate) { return fmt::format("[{}, {}]", gate.table, fmt::join(gate.wires, ", ")); }),
        joined(traced.outputs, ", ",
               [](const auto& output) { return fmt::format("[{}, {}]", port_json(output.first), output.second); }));
}

std::string phase_json(const TracedPhase& phase) {
    std::vector<std::string> cases(phase.cases.size());
    std::ranges::transform(phase.cases, cases.begin(), case_json);
    return fmt::format("  {{\"name\": {}, \"on\": \"{}\", \"cases\": [\n{}\n  ]}}", json_quoted(phase.name),
                       site_kind_names[static_cast<size_t>(phase.on)], fmt::join(cases, ",\n"));
}

}  // namespace

AutomatonProgram parse_automaton(const JsonValue& root) {
    root.expect_keys({"version", "fields", "steps", "phases"});
    const JsonValue version = root.at("version");
    if (version.count(1, UINT32_MAX) > 1) version.reject("this release reads automaton files of version 1 only");
    AutomatonProgram program;
    for_each_item(root.at("fields"), max_fields, [&](const JsonValue& item) {
        item.expect_keys({"name", "on", "bits", "count", "initial"});
        const auto number = [&](std::string_view key, uint32_t most) {
            const auto value = item.find(key);
            return value ? static_cast<uint32_t>(value->count(0, most)) : 0;
        };
        program.fields.push_back({item.at("name").text(), read_site_kind(item.at("on")), number("bits", max_value_bits),
                                  number("count", max_site_bits), number("initial", UINT32_MAX)});
    });
    const JsonValue phases = root.at("phases");
    for_each_item(phases, max_step_lists * max_step_phases, [&](const JsonValue& item) {
        item.expect_keys({"name", "on", "cases"});
        program.phases.push_back({item.at("name").text(), read_site_kind(item.at("on"))});
    });
    for_each_item(root.at("steps"), max_step_lists, [&](const JsonValue& list) {
        std::vector<uint32_t>& step = program.steps.emplace_back();
        for_each_item(list, max_step_phases,
                      [&](const JsonValue& item) { step.push_back(number_below(item, program.phases.size())); });
    });
    within(root.place(), [&] { check_outline(program); });
    for (size_t index = 0; index < program.phases.size(); ++index) {
        TracedPhase& phase = program.phases[index];
        for_each_item(phases[index].at("cases"), max_cases, [&](const JsonValue& item) {
            phase.cases.push_back(CaseReader(phase.on, program.fields).read(item));
        });
    }
    if (total_gates(program) > max_total_gates)
        phases.reject(fmt::format("have {} gates, past the limit of {}", total_gates(program), max_total_gates));
    return program;
}

AutomatonProgram read_automaton_file(const std::filesystem::path& path) {
    const std::string bytes = read_file(path, max_automaton_bytes);
    AutomatonProgram program = within(path.string(), [&] { return parse_automaton(JsonValue::parse(bytes)); });
    program.source = path.string();
    return program;
}

std::string automaton_json(const AutomatonProgram& program) {
    const auto field_json = [](const FieldLayout& field) {
        return fmt::format(R"({{"name": "{}", "on": "{}", "bits": {}, "count": {}, "initial": {}}})", field.name,
                           site_kind_names[static_cast<size_t>(field.on)], field.bits, field.count, field.initial);
    };
    return fmt::format("{{\"version\": 1,\n \"fields\": [{}],\n \"steps\": {},\n \"phases\": [\n{}\n]}}\n",
                       joined(program.fields, ", ", field_json), program.steps,
                       joined(program.phases, ",\n", phase_json));
}

void sort_cases(AutomatonProgram& program) {
    for (TracedPhase& phase : program.phases) {
        std::map<std::string, Case> by_text;
        for (const Case& traced : phase.cases) by_text.emplace(case_json(traced), traced);
        phase.cases.clear();
        for (const auto& [text, traced] : by_text) phase.cases.push_back(traced);
    }
}

}  // namespace chromasweep
