// A shot as a list of faults, drawn from a Poisson process on the sites where a fault can happen.
//
// So scaling all rates up adds faults to a shot, and scaling them down thins it. Each fault has a random mark, which
// says what kind it is. Where a site is drawn more than once, only the fault with the least mark counts.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "kernels/words/random.h"

namespace chromasweep {

using scalar::RandomStream;

struct Fault {
    uint32_t site;
    uint32_t mark;

    /// A uniform number in [0, 1).
    double kind() const { return static_cast<uint32_t>(scalar::mix(uint64_t{mark} + 1)) * 0x1p-32; }
};

/// Sorted by site.
using FaultList = std::vector<Fault>;

/// Calls `visit` with the fault that counts on each site before `end`. Returns how many faults are on those sites.
template <class Visit>
size_t for_each_distinct(std::span<const Fault> faults, uint32_t end, Visit visit) {
    size_t i = 0;
    while (i < faults.size() && faults[i].site < end) {
        Fault least = faults[i];
        for (++i; i < faults.size() && faults[i].site == least.site; ++i) [[unlikely]]
            least.mark = std::min(least.mark, faults[i].mark);
        visit(least);
    }
    return i;
}

template <class Visit>
void for_each_distinct(std::span<const Fault> faults, Visit visit) {
    for_each_distinct(faults, UINT32_MAX, visit);
}

/// In (0, 1).
inline double uniform(RandomStream& random) {
    return (static_cast<double>(random.next() >> 12) + 0.5) * 0x1p-52;
}

class FaultRates {
public:
    /// Appends sites, each of which has a fault with this probability.
    void add(uint32_t sites, double probability);

    /// The faults in a shot, and on the site that gets most.
    double mean() const { return mean_; }
    double most() const { return most_; }

    uint32_t sites() const { return sites_; }
    /// The mean number of faults on one site.
    double at(uint32_t site) const;

    /// Replaces `faults` by those of a fresh shot, with all rates multiplied by `scale`.
    void draw(RandomStream& random, double scale, FaultList& faults) const;

private:
    /// Sites with one rate. All sites lie on a line, each as long as its rate, and this run ends at `end`.
    struct Run {
        double end;
        double sites_per_length;
        uint32_t first_site;
        uint32_t last_site;
    };

    std::vector<Run> runs_;
    uint32_t sites_ = 0;
    double mean_ = 0;
    double most_ = 0;
};

}  // namespace chromasweep
