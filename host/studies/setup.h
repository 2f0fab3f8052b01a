// Where a config's decoders run, and their sectors for each size.
#pragma once

#include "host/memory_experiments/code_scorer.h"
#include "host/specs/config.h"

namespace chromasweep {

class Setup {
public:
    /// Refuses at once what cannot run or cannot fit in memory.
    /// With `lists_faults`, the host draws the faults even if there is only one sector.
    Setup(Config given, const Resources& resources, LocalRank local = {}, bool lists_faults = false);

    /// How many threads can work for one of the config's decoders, and for any. They change if the CPU takes over from
    /// a GPU.
    int threads(size_t decoder) const;
    int threads() const;
    /// What they can come to.
    int most_threads() const;
    /// A warning if the CPU has taken over, or nothing.
    std::string last_warning() const;
    /// `known` is empty, or has the codes of this size.
    Sectors build(int size, size_t decoder, std::span<const std::shared_ptr<const CssCode>> known = {}) const;
    MemoryNoise noise(double p, double q, double erasure, uint32_t cycles) const;

    const Config config;
    /// For the user: warnings, and the backends in use.
    std::vector<std::string> messages;

private:
    std::vector<Placement> place_sectors(size_t decoder, const Resources& resources, LocalRank local) const;
    void require_ram(size_t decoder, LocalRank local) const;

    const bool lists_faults_;
    /// For each decoder and sector.
    std::vector<std::vector<Placement>> placements_;
};

}  // namespace chromasweep
