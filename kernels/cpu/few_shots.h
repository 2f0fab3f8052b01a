// Kernels for a batch of very few shots, whose words are nearly empty. Part of target.h.
#pragma once

#include "kernels/cpu/simd.h"
#include "kernels/restriction/lift.h"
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

/// For frames whose three copies lie side by side in one word, `shots` apart. A site lifts one of them, or all.
struct LiftSideBySide {
    static constexpr uint32_t copies = 3;
    Lift<SimdWord> lift;
    uint32_t shots;

    SITE_FUNCTION void operator()(uint32_t vertex, uint32_t /*word*/) const {
        const LiftSite site = lift.tables.sites[vertex];
        if (site.copies != (1U << copies) - 1) {
            const uint32_t first = lowest_bit(site.copies) * shots;
            return lift.walk(site, lift.frames[0], lift.correction[0],
                             [&](SimdWord sum) INLINED { return shift_down(sum, first); });
        }
        lift.walk(site, lift.frames[0], lift.correction[0],
                  [&](SimdWord sum) INLINED { return sum ^ shift_down(sum ^ shift_down(sum, shots), shots); });
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
