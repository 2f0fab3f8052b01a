// A decoder as users choose it, and what that choice comes to for a given code.
#pragma once

#include <optional>
#include <string_view>

#include "chromasweep/toric_decoder.h"
#include "host/concatenated/settings.h"
#include "host/decoders/decoder_options.h"
#include "kernels/plan/engine.h"

namespace chromasweep {

inline constexpr uint32_t max_cycles = 10'000'000;

/// An empty option takes its default.
struct DecoderSpec {
    std::optional<DecoderName> name;
    OptionValues options;
    /// With a rule file. The option `rule` then says when it acts.
    std::shared_ptr<const SweepRule> rule;
    ToricDecoderFactory toric_decoder;
};

/// A spec on a kind of code.
struct ResolvedDecoder {
    DecoderName name = DecoderName::sweep;
    CodeKind code;
    int dimension = 0;
    bool has_boundaries = false;
    bool is_for_dems = false;
    /// What was asked for, and that with the defaults of the options that the decoder has.
    OptionValues given;
    OptionValues values;
    PlanKind plan;
    /// Set for a decoder that takes each restriction on the host.
    ToricDecoderFactory toric_decoder;

    std::string_view label() const { return decoder_names[static_cast<size_t>(name)]; }
    /// Zero for an option without a value.
    uint32_t operator[](Option option) const { return values[option].value_or(0); }
    bool is_trailing() const { return (*this)[Option::rule] == 0; }
    ConcatenatedSettings concatenated() const {
        return {(*this)[Option::relift] != 0, (*this)[Option::ensemble], (*this)[Option::iterations]};
    }
};

/// Refuses a decoder that does not suit the code, and options that the decoder does not have.
ResolvedDecoder resolve(const DecoderSpec& spec, const CodeKind& code, const LatticeOutline& lattice);

/// The decoder for the other sector of a memory, where `spec` names none: the usual one, with belief if `first` has it.
ResolvedDecoder resolve_other(DecoderSpec spec, const ResolvedDecoder& first, const LatticeOutline& lattice);

/// As resolve(), for a detector error model.
ResolvedDecoder resolve_for_dems(const DecoderSpec& spec);

inline constexpr std::string_view idle_q =
    "q has no effect with one cycle, whose measurement is perfect; give more cycles for noisy measurements";

/// A sentence for each option that was given and can change nothing in up to so many cycles.
std::vector<std::string> idle_options(const ResolvedDecoder& decoder, uint64_t cycles);

/// What an engine needs to run the decoder, assuming noise p and q. Matching can also be told that an erased qubit is
/// flipped less often than half the time.
EngineOptions engine_options(const ResolvedDecoder& decoder, const std::shared_ptr<const Plan>& plan, const Rates& p,
                             const Rates& q, const std::function<void()>& poll = {}, double erased_rate = 0.5);

}  // namespace chromasweep
