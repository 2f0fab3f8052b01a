// Automaton files: a traced automaton as JSON. docs/formats.md describes them.
#pragma once

#include <filesystem>

#include "host/formats/json_input.h"
#include "kernels/automaton/program.h"

namespace chromasweep {

inline constexpr size_t max_automaton_bytes = size_t{64} << 20;

AutomatonProgram parse_automaton(const JsonValue& root);
AutomatonProgram read_automaton_file(const std::filesystem::path& path);

/// Equal automata have equal text, however their files were laid out.
std::string automaton_json(const AutomatonProgram& program);

/// Puts cases into an order that does not depend on how they were found. Traced cases never overlap, so any order will
/// do.
void sort_cases(AutomatonProgram& program);

}  // namespace chromasweep
