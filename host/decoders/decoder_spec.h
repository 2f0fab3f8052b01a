// A decoder as users choose it, and what that choice comes to for a given code.
#pragma once

#include "host/decoders/decoder_table.h"

namespace chromasweep {

inline constexpr uint32_t max_cycles = 10'000'000;

struct DecoderSpec {
    /// Null for the code's default.
    const DecoderRow* row = nullptr;
    OptionValues options;
    ToricDecoderFactory toric_decoder;
};

/// Refuses a decoder that does not suit the code, and options that the decoder does not have.
ResolvedDecoder resolve(const DecoderSpec& spec, const CodeKind& code, const LatticeOutline& lattice);

/// The decoder for the other sector, where `spec` names none: the usual one, with belief propagation if `first` has it.
ResolvedDecoder resolve_other(DecoderSpec spec, const ResolvedDecoder& first, const LatticeOutline& lattice);

/// As resolve(), for a detector error model.
ResolvedDecoder resolve_for_dems(const DecoderSpec& spec);

/// For a message: "a, b or c", of the decoders that take this one's code and pass the test.
std::string alternatives(const ResolvedDecoder& decoder, const std::function<bool(const DecoderRow&)>& test);

inline constexpr std::string_view idle_q =
    "q has no effect with one cycle, whose measurement is perfect; give more cycles for noisy measurements";

inline constexpr std::string_view idle_min_gap =
    "min_gap has no effect here, but only in `run` and sinter; ask for the gaps, and compare them yourself";

/// Why the decoder has no gaps on its code, or nothing.
std::string gaps_misfit(const ResolvedDecoder& decoder);

/// A sentence for each option that was given and can change nothing in up to so many cycles.
std::vector<std::string> idle_options(const ResolvedDecoder& decoder, uint64_t cycles);
/// A sentence if the decoder ignores erasures, or nothing.
std::string idle_erasures(const ResolvedDecoder& decoder);

}  // namespace chromasweep
