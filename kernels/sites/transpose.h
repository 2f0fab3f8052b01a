// Between users' records, one for each shot, and bit-sliced fields. A site of these kernels is 32 bits of a record.
#pragma once

#include "kernels/words/word.h"

namespace chromasweep::CHROMASWEEP_TARGET {

inline uint32_t record_tiles(uint32_t bits) {
    return (bits + 31) / 32;
}

/// Transposes one 32 by 32 matrix of bits in each limb, by swapping ever smaller blocks.
template <class Word>
SITE_FUNCTION void transpose(Word* rows) {
    UNROLLED
    for (int level = 4; level >= 0; --level) {
        const int half = 1 << level;
        const uint32_t low_halves = UINT32_MAX / ((1U << half) + 1);
        UNROLLED
        for (int i = 0; i < 32; ++i) {
            if (i & half) continue;
            const Word difference = (rows[i] >> half ^ rows[i + half]) & low_halves;
            rows[i] ^= difference << half;
            rows[i + half] ^= difference;
        }
    }
}

/// Up to 8 bytes, lowest first, from any address.
SITE_FUNCTION uint64_t load_bytes(const uint8_t* bytes, size_t available) {
    uint64_t value = 0;
#ifndef __CUDA_ARCH__
    if (available >= 8) {
        __builtin_memcpy(&value, bytes, 8);
        return value;
    }
#endif
    for (size_t i = 0; i < 5 && i < available; ++i) value |= uint64_t{bytes[i]} << 8 * i;
    return value;
}

SITE_FUNCTION void store_bytes(uint8_t* bytes, size_t available, uint32_t value) {
#ifndef __CUDA_ARCH__
    if (available >= 4) {
        __builtin_memcpy(bytes, &value, 4);
        return;
    }
#endif
    for (size_t i = 0; i < 4 && i < available; ++i) bytes[i] = static_cast<uint8_t>(value >> 8 * i);
}

/// Fills `field` from the bits of each record that start at `first_bit`. Lanes past the last shot get zeros.
template <class Word>
struct Unpack {
    const uint8_t* records;
    size_t stride;
    size_t first_bit;
    uint32_t shots;
    Field<Word> field;

    SITE_FUNCTION void operator()(uint32_t tile, uint32_t word) const {
        const size_t byte = first_bit / 8 + size_t{tile} * 4;
        Word rows[32] = {};
        for (uint32_t part = 0; part < limbs<Word>; ++part) {
            const uint32_t first_shot = (word * limbs<Word> + part) * 32;
            UNROLLED
            for (uint32_t i = 0; i < 32; ++i) {
                if (first_shot + i >= shots) break;
                const uint64_t bits = load_bytes(records + (first_shot + i) * stride + byte, stride - byte);
                limb(rows[i], part) = static_cast<uint32_t>(bits >> first_bit % 8);
            }
        }
        transpose(rows);
        UNROLLED
        for (uint32_t i = 0; i < 32; ++i) {
            if (tile * 32 + i < field.sites) field[word][tile * 32 + i] = rows[i];
        }
    }
};

template <class Word>
struct Pack {
    Field<Word> field;
    uint32_t shots;
    uint8_t* records;
    size_t stride;

    SITE_FUNCTION void operator()(uint32_t tile, uint32_t word) const {
        const size_t byte = size_t{tile} * 4;
        Word rows[32];
        UNROLLED
        for (uint32_t i = 0; i < 32; ++i) rows[i] = tile * 32 + i < field.sites ? field[word][tile * 32 + i] : Word{};
        transpose(rows);
        for (uint32_t part = 0; part < limbs<Word>; ++part) {
            const uint32_t first_shot = (word * limbs<Word> + part) * 32;
            UNROLLED
            for (uint32_t i = 0; i < 32; ++i) {
                if (first_shot + i >= shots) break;
                store_bytes(records + (first_shot + i) * stride + byte, stride - byte, limb(rows[i], part));
            }
        }
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
