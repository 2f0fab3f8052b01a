// Times the parts of a benchmark that take turns within one iteration.
#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

namespace chromasweep {

template <class Action>
double seconds_of(Action&& action) {
    const auto start = std::chrono::steady_clock::now();
    action();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

}  // namespace chromasweep
