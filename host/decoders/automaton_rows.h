// Traces an automaton on the sites that the decoder `automaton` would run it on.
#pragma once

#include "chromasweep/automaton.h"
#include "lattices/codes/css_code.h"

namespace chromasweep {

/// The content of its file. `decoder` is a config's "decoder" as JSON, without the automaton.
std::string traced_file(const automata::Automaton& automaton, std::span<const CssCode* const> codes,
                        std::string_view decoder);

/// `decoder`, with that content for one code.
std::string traced_decoder(const automata::Automaton& automaton, const CssCode& code, std::string_view decoder);

}  // namespace chromasweep
