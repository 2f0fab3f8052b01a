// Kernels for a batch of very few shots, whose words are nearly empty.
#pragma once

#include "kernels/cpu/simd.h"
#include "kernels/sites/transpose.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// For one shot, which needs no transposition.
struct UnpackAlone {
    Unpack<SimdWord> whole;

    SITE_FUNCTION void operator()(uint32_t tile, uint32_t /*word*/) const {
        const auto& [records, stride, first_bit, shots, field] = whole;
        if (field.sites - tile * 32 < 32) return whole(tile, 0);
        const size_t byte = first_bit / 8 + size_t{tile} * 4;
        SimdWord bits{static_cast<uint32_t>(load_bytes(records + byte, stride - byte) >> first_bit % 8)};
        const Column<SimdWord> words = field[0].from(int64_t{tile} * 32);
        UNROLLED
        for (int i = 0; i < 32; ++i, bits >>= 1) words[i] = bits & 1;
    }
};

struct PackAlone {
    Pack<SimdWord> whole;

    SITE_FUNCTION void operator()(uint32_t tile, uint32_t /*word*/) const {
        const auto& [field, shots, records, stride] = whole;
        if (field.sites - tile * 32 < 32) return whole(tile, 0);
        const Column<SimdWord> words = field[0].from(int64_t{tile} * 32);
        uint32_t bits = 0;
        UNROLLED
        for (int i = 31; i >= 0; --i) bits = 2 * bits + (words[i][0] & 1);
        store_bytes(records + size_t{tile} * 4, 4, bits);
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
