// A column of SIMD words, addressed with the fewest instructions.
#pragma once

#include "kernels/cpu/simd.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// Takes offsets in units of 8 bytes, which an x86 address can scale by itself. That saves a shift and an addition for
/// each word. The empty asm statements keep the compiler from putting such arithmetic back.
struct ScaledColumn {
    static constexpr int32_t scale = sizeof(SimdWord) / 8;
    char* base;

    SITE_FUNCTION ScaledColumn(SimdWord* column, uint32_t site) : base(reinterpret_cast<char*>(column + site)) {
        asm("" : "+r"(base));
    }
    SITE_FUNCTION SimdWord& operator[](int64_t offset) const { return *reinterpret_cast<SimdWord*>(base + offset * 8); }

    SITE_FUNCTION void add(int64_t offset, const SimdWord& bits) const {
        const SimdWord sum = (*this)[offset] ^ bits;
        asm("" : "+r"(offset));
        (*this)[offset] = sum;
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
