// A decoder as users choose it, and what that choice comes to for a given code.
#pragma once

#include <optional>
#include <string_view>

#include "chromasweep/toric_decoder.h"
#include "host/concatenated/settings.h"
#include "kernels/plan/engine.h"

namespace chromasweep {

enum class DecoderName : uint8_t { sweep, belief_sweep, mwpm, union_find, concatenated, belief_concatenated, custom };

enum class Schedule : uint8_t { rotating, fixed, growing };

/// By DecoderName, DecodeOn and Schedule.
inline constexpr std::string_view decoder_names[] = {"sweep",        "belief-sweep",        "mwpm",  "union-find",
                                                     "concatenated", "belief-concatenated", "custom"};
inline constexpr auto built_in_decoder_names = std::span(decoder_names).first<std::size(decoder_names) - 1>();
inline constexpr std::string_view decode_on_names[] = {"original", "restricted"};
inline constexpr std::string_view schedule_names[] = {"rotating", "fixed", "growing"};

inline constexpr uint32_t max_cycles = 10'000'000;

/// An empty option takes its default.
struct DecoderSpec {
    std::optional<DecoderName> name;
    std::optional<DecodeOn> decode_on;
    std::optional<bool> trailing;
    std::shared_ptr<const SweepRule> rule;
    std::optional<Schedule> schedule;
    std::optional<uint32_t> lift_color;
    std::optional<uint32_t> period;
    std::optional<uint32_t> max_steps;
    std::optional<uint32_t> steps_per_cycle;
    std::optional<uint32_t> iterations;
    std::optional<uint32_t> iterations_per_cycle;
    std::optional<uint32_t> descent;
    std::optional<bool> relift;
    std::optional<uint32_t> ensemble;
    ToricDecoderFactory toric_decoder;
};

/// A spec with its defaults filled in, but for those that depend on the lattice's size.
struct ResolvedDecoder {
    DecoderName name = DecoderName::sweep;
    Family family = Family::color;
    int colors = 0;
    PlanKind plan;
    bool trailing = true;
    Schedule schedule = Schedule::rotating;
    std::optional<uint32_t> period;
    std::optional<uint32_t> max_steps;
    uint32_t steps_per_cycle = 0;
    uint32_t iterations = 0;
    uint32_t iterations_per_cycle = 0;
    uint32_t descent = 0;
    ConcatenatedSettings concatenated;
    /// Set for a decoder that takes each restriction on the host.
    ToricDecoderFactory toric_decoder;
    /// What was asked for, without the defaults.
    DecoderSpec given;

    std::string_view label() const { return decoder_names[static_cast<size_t>(name)]; }
};

/// Refuses a decoder that does not suit the code, and options that the decoder does not have.
ResolvedDecoder resolve(const DecoderSpec& spec, const CodeKind& code, const LatticeOutline& lattice);

/// The same for a detector error model.
ResolvedDecoder resolve_for_models(const DecoderSpec& spec);

inline constexpr std::string_view idle_q =
    "q has no effect with one cycle, whose measurement is perfect; give more cycles for noisy measurements";

/// A sentence for each option that was given and can change nothing in up to so many cycles.
std::vector<std::string> idle_options(const ResolvedDecoder& decoder, uint64_t cycles);

/// What an engine needs to run the decoder, assuming noise p and q.
EngineOptions engine_options(const ResolvedDecoder& decoder, const std::shared_ptr<const Plan>& plan, const Rates& p,
                             const Rates& q, const std::function<void()>& poll = {});

}  // namespace chromasweep
