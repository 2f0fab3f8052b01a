// A row of the table of decoders: all that other code may ask about a decoder. Each has a file in this folder.
#pragma once

#include <any>
#include <filesystem>
#include <map>

#include "chromasweep/toric_decoder.h"
#include "host/concatenated/settings.h"
#include "host/formats/json_input.h"
#include "kernels/plan/engine.h"

namespace chromasweep {

struct ResolvedDecoder;

struct OptionValue {
    /// A count, the place of a name among the option's choices, or 0 or 1 for a flag.
    uint32_t number = 0;
    /// A real number; or what a file has given, and the hash by which results know it, as KEY_sha256.
    std::any content = {};
    std::string sha256 = {};
};

using OptionValues = std::map<std::string_view, OptionValue>;

/// One option. The parser, the checks, the warnings and the metadata of results all read this.
struct OptionRow {
    std::string_view key;

    /// What it takes: one of some names, or true or false, or else a count.
    std::span<const std::string_view> choices = {};
    bool is_flag = false;
    uint32_t least = 0;
    uint32_t most = 1'000'000;
    /// Set for an option that takes more than those, such as a file, whose path starts from `directory`.
    OptionValue (*read)(const JsonValue& value, const std::filesystem::path& directory) = nullptr;

    /// The default. There is none where it follows from the lattice's size, so that sizes form a family in results.
    uint32_t (*usual)(const ResolvedDecoder& decoder) = nullptr;
    /// Why a value that was given is refused on this code, or nothing.
    std::string (*misfit)(const ResolvedDecoder& decoder, uint32_t value) = nullptr;
    /// Why it has no effect in up to so many cycles, or nothing.
    std::string_view (*idle)(const ResolvedDecoder& decoder, uint32_t value, uint64_t cycles) = nullptr;
    /// Whether results record the value, if that is not always so. A new option must leave old points as they are.
    bool (*is_recorded)(const ResolvedDecoder& decoder, uint32_t value) = nullptr;
};

/// An option's usual value.
template <uint32_t value>
uint32_t always(const ResolvedDecoder& /*decoder*/) {
    return value;
}

/// The work that one CPU engine is sized for.
struct EngineLoad {
    BatchShape shape;
    double lanes;
    double cycles;
    /// About how often a qubit or a measurement is wrong in a cycle.
    double noise;
};

struct DecoderRow {
    enum class Rates : uint8_t { ignored, optional, needed };
    /// Where a correction is about as light as the error. Only then can the other sector be conditioned on it.
    enum class Light : uint8_t { never, on_toric_codes, always };

    std::string_view name;
    /// Empty if it takes the code. Otherwise the kind of code that this is, such as "toric codes".
    std::string (*misfit)(const CodeKind& code, const LatticeOutline& lattice);
    std::vector<OptionRow> options;

    /// Otherwise it is never a default, and no message offers it.
    bool is_suggested = true;
    /// What it does with p and q.
    Rates rates = Rates::optional;
    bool uses_erasures = true;
    Light light = Light::never;
    /// A local decoder takes each cycle as it comes, and counts steps. Any other takes all at once, and has weights.
    bool is_local = false;
    bool runs_on_gpu = false;
    bool has_gaps = false;

    std::shared_ptr<Plan> (*make_plan)(const std::shared_ptr<const CssCode>& code, const ResolvedDecoder& decoder);
    /// Estimates, before anything is built: the plan's shape, and the bytes that an engine takes beside that.
    BatchShape (*shape)(const ResolvedDecoder& decoder, const LatticeOutline& lattice);
    double (*engine_bytes)(const ResolvedDecoder& decoder, const EngineLoad& load);

    // Each of these is null for a decoder that has no use for it.
    /// Refuses options that do not go together, and fills in what follows from them.
    void (*complete)(ResolvedDecoder& decoder) = nullptr;
    /// Why this machine's GPUs cannot run it, or nothing.
    std::string (*gpu_problem)() = nullptr;
    ConcatenatedSettings (*dem_settings)(const ResolvedDecoder& decoder) = nullptr;
    std::string (*rule_json)(const Plan& plan) = nullptr;
};

/// A decoder with its options, on a kind of code.
struct ResolvedDecoder {
    const DecoderRow* row = nullptr;
    CodeKind code;
    /// Of any of its sizes.
    LatticeOutline lattice;
    bool is_for_dems = false;
    /// What was asked for, and that with the defaults.
    OptionValues given;
    OptionValues values = {};
    /// The user's own.
    ToricDecoderFactory toric_decoder = {};
    /// The decoder that the option "then" names.
    std::shared_ptr<const ResolvedDecoder> next = {};
    /// Holds `row`, if the options have changed that.
    std::shared_ptr<const DecoderRow> own_row = {};

    std::string_view label() const { return row->name; }
    uint32_t number(std::string_view key, uint32_t otherwise = 0) const {
        return values.contains(key) ? values.at(key).number : otherwise;
    }
    template <class Content>
    const Content* content(std::string_view key) const {
        return values.contains(key) ? std::any_cast<Content>(&values.at(key).content) : nullptr;
    }
    /// Shots with a smaller gap are discarded. Null if none are.
    const double* min_gap() const { return content<double>("min_gap"); }
    std::shared_ptr<Plan> make_plan(const std::shared_ptr<const CssCode>& on) const {
        return row->make_plan(on, *this);
    }
};

}  // namespace chromasweep
