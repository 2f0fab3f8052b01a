#include "host/memory_experiments/fault_list.h"

#include <cmath>

namespace chromasweep {

void FaultRates::add(uint32_t sites, double probability) {
    const double rate = -std::log1p(-std::min(probability, 1 - 1e-9));
    if (sites > 0 && rate > 1e-300) runs_.push_back({mean_ += sites * rate, 1 / rate, sites_, sites_ + sites - 1});
    sites_ += sites;
    most_ = std::max(most_, sites > 0 ? rate : 0);
}

double FaultRates::at(uint32_t site) const {
    const auto run = std::ranges::lower_bound(runs_, site, {}, &Run::last_site);
    return run == runs_.end() || run->first_site > site ? 0 : 1 / run->sites_per_length;
}

void FaultRates::draw(RandomStream& random, double scale, FaultList& faults) const {
    faults.clear();
    auto run = runs_.begin();
    for (double place = 0;;) {
        const uint64_t bits = random.next();
        place -= std::log((static_cast<double>(bits >> 24) + 0.5) * 0x1p-40) / scale;
        if (!(place < mean_)) return;
        if (place >= run->end) run = std::ranges::upper_bound(run, runs_.end(), place, {}, &Run::end);
        const double from_last =
            std::min<double>((run->end - place) * run->sites_per_length, run->last_site - run->first_site);
        faults.push_back({run->last_site - static_cast<uint32_t>(from_last), static_cast<uint32_t>(bits & 0xFFFFFF)});
    }
}

}  // namespace chromasweep
