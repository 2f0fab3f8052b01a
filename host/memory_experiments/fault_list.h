// A shot as a list of hits on the sites where a fault can happen.
//
// A site gets a Poisson number of hits, and has a fault if it gets any. So scaling all rates up adds hits to a shot,
// and scaling them down thins it. A hit has a random mark, and a site's least mark says which kind its fault is.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "kernels/words/random.h"

namespace chromasweep {

using scalar::RandomStream;

struct Hit {
    uint32_t site;
    uint32_t mark;
};

/// Sorted by site.
using Hits = std::vector<Hit>;

/// Calls `visit` with the hit that counts on each site.
template <class Visit>
void for_each_least_hit(std::span<const Hit> hits, Visit visit) {
    for (size_t i = 0; i < hits.size();) {
        Hit least = hits[i];
        for (++i; i < hits.size() && hits[i].site == least.site; ++i) least.mark = std::min(least.mark, hits[i].mark);
        visit(least);
    }
}

/// Calls `visit` with each site that has a fault, and a uniform number in [0, 1) for its kind.
template <class Visit>
void for_each_fault(std::span<const Hit> hits, Visit visit) {
    for_each_least_hit(
        hits, [&](Hit hit) { visit(hit.site, static_cast<uint32_t>(scalar::mix(uint64_t{hit.mark} + 1)) * 0x1p-32); });
}

/// In (0, 1).
inline double uniform(RandomStream& random) {
    return (static_cast<double>(random.next() >> 12) + 0.5) * 0x1p-52;
}

class HitRates {
public:
    /// Appends sites, each of which has a fault with this probability.
    void add(uint32_t sites, double probability);

    /// The hits in a shot, and on the site that gets most.
    double mean() const { return mean_; }
    double most() const { return most_; }

    /// Replaces `hits` by those of a fresh shot, with all rates multiplied by `scale`.
    void draw(RandomStream& random, double scale, Hits& hits) const;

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
