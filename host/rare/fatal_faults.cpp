#include "host/rare/fatal_faults.h"

namespace chromasweep {

FatalFaults::FatalFaults(Scorer& scorer) : kinds_(scorer.kinds()) {
    constexpr uint32_t marks = 1 << 24, batch = 512;
    // A mark of each kind that can be drawn at all, and that kind's share.
    std::vector<std::pair<uint32_t, double>> examples;
    for (size_t kind = 0; kind < kinds_.size(); ++kind) {
        const double share = kinds_[kind] - (kind == 0 ? 0 : kinds_[kind - 1]);
        uint32_t mark = share > 1e-12 ? 0 : marks;
        while (mark < marks && key_of({0, mark}).second != kind) ++mark;
        if (mark < marks) examples.emplace_back(mark, share);
    }
    const FaultRates& rates = scorer.rates();
    const uint64_t tried = std::min(rates.sites(), most_sites);
    for (uint64_t next = 0; next < tried;) {
        std::vector<FaultList> shots;
        std::vector<double> means;
        for (; next < tried && shots.size() + examples.size() <= batch; ++next) {
            const auto site = static_cast<uint32_t>(next * rates.sites() / tried);
            for (const auto& [mark, share] : examples) {
                if (rates.at(site) == 0) continue;
                shots.push_back({{site, mark}});
                means.push_back(rates.at(site) * share);
            }
        }
        std::vector<uint8_t> outcomes(shots.size());
        if (!shots.empty()) scorer.score(shots, outcomes);
        for (size_t i = 0; i < shots.size(); ++i) {
            if (outcomes[i] == 0) continue;
            faults_.push_back(shots[i][0]);
            sums_.push_back(mean() + means[i]);
        }
    }
}

std::pair<uint32_t, size_t> FatalFaults::key_of(Fault fault) const {
    return {fault.site, std::ranges::upper_bound(kinds_, fault.kind()) - kinds_.begin()};
}

size_t FatalFaults::count_in(const FaultList& shot) const {
    return std::ranges::count_if(shot, [&](Fault fault) {
        return std::ranges::binary_search(faults_, key_of(fault), {}, [&](Fault fatal) { return key_of(fatal); });
    });
}

Fault FatalFaults::draw(RandomStream& random) const {
    return faults_[std::ranges::lower_bound(sums_, uniform(random) * mean()) - sums_.begin()];
}

}  // namespace chromasweep
