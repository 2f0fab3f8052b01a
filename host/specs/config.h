// The config of a threshold study. docs/config.md describes its keys.
#pragma once

#include <filesystem>

#include "host/specs/code_spec.h"
#include "host/specs/pauli.h"

namespace chromasweep {

inline constexpr size_t max_config_bytes = size_t{1} << 20;
inline constexpr uint64_t max_shots_limit = 1'000'000'000'000'000;

/// A number of cycles, or a multiple of the size.
struct Cycles {
    uint32_t count = 1;
    bool is_per_size = false;

    uint64_t at(int size) const { return uint64_t{count} * (is_per_size ? size : 1); }
};

struct Config {
    CodeSpec code;
    /// For a single lattice file, one zero.
    std::vector<int> sizes;
    /// Where p is to be searched for, the most that it can be.
    std::vector<double> p;
    /// Set for a search: the threshold's standard error that ends it, as a share of the threshold.
    std::optional<double> precision;
    std::optional<Pauli> pauli;
    bool is_correlated = false;
    /// Empty where q is p.
    std::optional<double> q = 0.0;
    std::vector<double> erasures{0.0};
    std::vector<Cycles> cycles{Cycles{}};
    std::vector<ResolvedDecoder> decoders;
    /// With `pauli`, one for each of `decoders`.
    std::vector<ResolvedDecoder> other_decoders;
    uint64_t max_shots = max_shots_limit;
    uint64_t max_errors = UINT64_MAX;
    std::optional<uint64_t> seed;

    uint64_t most_cycles() const;
    /// One of `decoders`, and with `pauli` the one for its other sector.
    std::vector<const ResolvedDecoder*> sectors(size_t decoder) const;
    /// A sentence for each key that is given and can change nothing.
    std::vector<std::string> idle_keys() const;
};

/// What a config is read for. Estimates of rare failures need no number of shots.
enum class Sought : uint8_t { counts, estimates };

/// The config's code in each of its sizes. It reads no other keys.
std::vector<std::shared_ptr<const CssCode>> build_codes(std::string_view bytes, const std::filesystem::path& directory);

/// A lattice file's path is taken from `directory`.
Config parse_config(std::string_view bytes, const std::filesystem::path& directory, Sought sought = Sought::counts);
Config read_config(const std::filesystem::path& path, Sought sought = Sought::counts);

}  // namespace chromasweep
