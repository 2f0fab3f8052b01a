// Run by the build: derives the sweep tables of the built-in 3D lattices and writes each as a boolean circuit.
#include <fmt/ranges.h>

#include <bit>
#include <fstream>
#include <iostream>
#include <map>
#include <ranges>
#include <set>

#include "kernels/gates/synthesis.h"
#include "kernels/sweep/tables/sweep_tables.h"
#include "lattices/codes/restrictions.h"

namespace chromasweep {
namespace {

struct Rule {
    int edges;
    int past_edges;
    int faces;
    int far_edges;
    uint64_t open_faces;
    std::vector<uint64_t> table;

    auto operator<=>(const Rule&) const = default;
};

std::set<Rule> rules_of(const Lattice& lattice, DecodeOn decode_on = DecodeOn::original) {
    const CssCode code = make_code(lattice, {lattice.colex ? Family::color : Family::toric, 2});
    const SweepTables tables = make_sweep_tables(*make_restrictions(code, decode_on, 0).complex);
    std::set<Rule> rules;
    for (const SweepStencil& stencil : tables.stencils) {
        if (stencil.future_edges == 0) continue;
        const auto table = tables.table(stencil);
        rules.insert({stencil.future_edges,
                      stencil.past_edges,
                      stencil.faces,
                      stencil.far_edges,
                      stencil.open_faces,
                      {table.begin(), table.end()}});
    }
    return rules;
}

/// The statements of a rule's circuit. It is only ever given even patterns, which are the rows of the truth tables.
std::string statements(const Rule& rule) {
    std::vector<uint64_t> inputs(rule.edges);
    std::vector<uint64_t> flips(rule.faces + rule.edges);
    uint64_t row = 1;
    for (uint32_t violated = 1; violated < rule.table.size(); ++violated) {
        if (std::popcount(violated) % 2) continue;
        const uint64_t outputs = rule.table[violated] ? rule.table[violated] | uint64_t{violated} << rule.faces : 0;
        for (size_t i = 0; i < inputs.size(); ++i) inputs[i] |= violated >> i & 1 ? row : 0;
        for (size_t i = 0; i < flips.size(); ++i) flips[i] |= outputs >> i & 1 ? row : 0;
        row <<= 1;
    }
    std::vector<uint64_t> outputs;
    std::vector<std::string> calls;
    for (int i = 0; i < std::ssize(flips); ++i) {
        if (flips[i] == 0) continue;
        outputs.push_back(flips[i]);
        calls.push_back(i < rule.faces ? fmt::format("flip_face({}", i) : fmt::format("flip_edge({}", i - rule.faces));
    }
    const GateNetwork circuit = synthesize(inputs, outputs);

    std::string text = fmt::format("        // {} gates\n", circuit.gates.size());
    const auto name = [&](size_t i) {
        return i < inputs.size() ? fmt::format("violated[{}]", i) : fmt::format("s{}", i);
    };
    for (size_t signal = 0; signal < inputs.size() + circuit.gates.size(); ++signal) {
        if (signal >= inputs.size()) {
            constexpr const char* symbols[] = {"& ", "| ", "^ ", "& ~"};
            const Gate& gate = circuit.gates[signal - inputs.size()];
            text += fmt::format("        [[maybe_unused]] const Word {} = {} {}{};\n", name(signal), name(gate.left),
                                symbols[static_cast<int>(gate.operation)], name(gate.right));
        }
        for (size_t i = 0; i < calls.size(); ++i) {
            if (circuit.outputs[i] == signal) text += fmt::format("        target.{}, {});\n", calls[i], name(signal));
        }
    }
    return text;
}

std::string header() {
    std::string circuits;
    std::string cases;
    const std::set<Rule> bcc = rules_of(built_in_lattice("bcc", 4));
    if (bcc.size() != 1) throw std::logic_error("rows expect all vertices of bcc to share a rule");
    std::set<Rule> rules;
    for (const std::string_view view : built_in_lattice_names()) {
        const std::string name(view);
        if (built_in_outline(name, smallest_size(name)).dimension != 3) continue;
        const Lattice lattice = built_in_lattice(name, representative_size(name));
        rules.merge(rules_of(lattice));
        if (!lattice.has_boundaries()) rules.merge(rules_of(lattice, DecodeOn::restricted));
    }
    std::map<std::vector<uint64_t>, std::string> by_table;
    int count = 0;
    for (const Rule& rule : rules | std::views::reverse) {
        ++count;
        if (!by_table.contains(rule.table)) by_table[rule.table] = statements(rule);
        circuits += fmt::format(R"(struct CompiledRule{} {{
    static constexpr int number = {};
    static constexpr int future_edges = {}, most_edges = {}, past_edges = {}, faces = {}, far_edges = {};
    static constexpr uint64_t open_faces = {};
    static constexpr uint64_t table[] = {{{}}};

    template <class Word, class Target>
    SITE_FUNCTION static void apply([[maybe_unused]] const Word* __restrict violated, [[maybe_unused]] const Target& target) {{
{}    }}
}};

)",
                                count, count, rule.edges, rule.edges, rule.past_edges, rule.faces, rule.far_edges,
                                rule.open_faces, fmt::join(rule.table, ", "), by_table[rule.table]);
        if (bcc.contains(rule)) circuits += fmt::format("using BccGates = CompiledRule{};\n\n", count);
        cases += fmt::format("    if (circuit == {0}) return action(CompiledRule{0}{{}}), true;\n", count);
    }
    return fmt::format(
        R"(// Written by kernels/sweep/gates/write_gates.cpp from the tables of kernels/sweep/tables/sweep_rule.h.
#pragma once

#include "kernels/words/word.h"

namespace chromasweep::CHROMASWEEP_TARGET {{

{}inline constexpr int compiled_rule_count = {};

template <class Action>
SITE_FUNCTION bool with_compiled_rule(int circuit, Action&& action) {{
{}    return false;
}}

}}
)",
        circuits, count, cases);
}

}  // namespace
}  // namespace chromasweep

int main(int argc, char** argv) try {
    if (argc != 2) throw std::invalid_argument("usage: write_gates HEADER");
    std::ofstream file(argv[1]);
    return file << chromasweep::header() << std::flush ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
