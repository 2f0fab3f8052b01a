#include "host/concatenated/problem.h"

#include <algorithm>
#include <cmath>

#include "kernels/cpu/soft_belief.h"
#include "kernels/words/random.h"

namespace chromasweep {

int32_t weight_of(double probability) {
    const double p = std::clamp(probability, 1e-12, 1 - 1e-12);
    return static_cast<int32_t>(std::lround(std::ldexp(std::log2((1 - p) / p), soft_belief_bits)));
}

uint64_t signature_of(std::span<const uint32_t> rows) {
    uint64_t signature = 0;
    for (uint32_t row : rows) signature ^= scalar::mix((row + uint64_t{1}) * scalar::golden_ratio);
    return signature;
}

}  // namespace chromasweep
