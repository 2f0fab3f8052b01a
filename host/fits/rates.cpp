#include "host/fits/rates.h"

#include <cmath>

namespace chromasweep {

RateInterval shot_rate(const CurvePoint& point) {
    constexpr double z = 1.96;
    const double center = (point.errors + z * z / 2) / (point.shots + z * z);
    const double spread =
        z * std::sqrt(point.errors * (1 - point.errors / point.shots) + z * z / 4) / (point.shots + z * z);
    return {point.errors / point.shots, point.errors == 0 ? 0 : center - spread, center + spread};
}

RateInterval cycle_rate(const RateInterval& shot, double cycles, double saturation) {
    const auto for_one = [&](double rate) {
        return rate >= saturation || rate <= 0 ? rate
                                               : -saturation * std::expm1(std::log1p(-rate / saturation) / cycles);
    };
    return {for_one(shot.rate), for_one(shot.low), for_one(shot.high)};
}

}  // namespace chromasweep
