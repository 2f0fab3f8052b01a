// The faults that fail a shot on their own. If they are rare, no population of failing shots holds one, though at low
// noise they may outweigh all other failures.
#pragma once

#include "host/memory_experiments/scorer.h"

namespace chromasweep {

class FatalFaults {
public:
    /// Past so many sites, only an even selection of them is tried.
    static constexpr uint32_t most_sites = 1 << 20;

    /// Decodes each kind of fault on each site, alone.
    explicit FatalFaults(Scorer& scorer);

    /// The mean number of them in a shot.
    double mean() const { return sums_.empty() ? 0 : sums_.back(); }
    size_t count_in(const FaultList& shot) const;
    /// One of them, by their rates.
    Fault draw(RandomStream& random) const;

private:
    std::pair<uint32_t, size_t> key_of(Fault fault) const;

    std::vector<double> kinds_;
    /// By site and kind, and the running sums of their rates.
    std::vector<Fault> faults_;
    std::vector<double> sums_;
};

}  // namespace chromasweep
