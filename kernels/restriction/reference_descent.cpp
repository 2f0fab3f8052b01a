#include "kernels/restriction/reference_descent.h"

#include <algorithm>

namespace chromasweep {

Bits descended(const Bits& correction, const RestrictionPlan& plan, const EngineOptions& options) {
    const DescentTables& tables = plan.descent;
    Bits best = correction;
    const auto flip = [&](uint32_t star, Bits& trial) {
        for (uint32_t qubit : tables.stars[star]) trial[qubit] ^= 1;
    };
    const auto descend = [&](Bits trial) {
        for (uint32_t round = 0; round < plan.descent_rounds; ++round) {
            options.check_stop();
            for (uint32_t pass = 0; pass < descent_passes; ++pass) {
                for (uint32_t star = 0; star < tables.starts.back(); ++star) {
                    int64_t rise = 0;
                    for (uint32_t qubit : tables.stars[star]) rise += trial[qubit] ? -1 : 1;
                    if (rise <= 2 * descent_slack(round, pass)) flip(star, trial);
                }
            }
            if (std::ranges::count(trial, 1) < std::ranges::count(best, 1)) best = trial;
        }
    };
    descend(correction);
    for (uint32_t side = tables.starts.back(); side < tables.stars.rows(); ++side) {
        Bits partner = correction;
        flip(side, partner);
        descend(partner);
    }
    return best;
}

}  // namespace chromasweep
