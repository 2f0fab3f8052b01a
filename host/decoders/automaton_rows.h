// What the rows of automata share, and tracing on the sites that the decoder `automaton` would run on.
#pragma once

#include "chromasweep/automaton.h"
#include "host/decoders/decoder_spec.h"
#include "lattices/codes/css_code.h"

namespace chromasweep {

OptionRow then_option();
/// Gives the decoder a row of its own, since what that says depends on the automaton and on the decoder after it.
void complete_chain(ResolvedDecoder& decoder, const std::optional<DecoderSpec>& then, bool reads_erasures);
double automaton_bytes(const ResolvedDecoder& decoder, const EngineLoad& load);

/// The content of its file. `decoder` is a config's "decoder" as JSON, without the automaton.
std::string traced_file(const automata::Automaton& automaton, std::span<const CssCode* const> codes,
                        std::string_view decoder);

/// `decoder`, with that content for one code.
std::string traced_decoder(const automata::Automaton& automaton, const CssCode& code, std::string_view decoder);

}  // namespace chromasweep
