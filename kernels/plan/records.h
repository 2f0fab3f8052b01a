// Between one byte for each bit and packed records.
#pragma once

#include <bit>

#include "kernels/plan/engine.h"

namespace chromasweep {

inline bool bit_at(std::span<const uint8_t> record, size_t bit) {
    return (record[bit / 8] >> bit % 8 & 1) != 0;
}

inline void flip_bit(std::span<uint8_t> record, size_t bit) {
    record[bit / 8] ^= 1U << bit % 8;
}

template <class Visit>
void for_each_one(std::span<const uint8_t> record, Visit visit) {
    for (size_t byte = 0; byte < record.size(); ++byte) {
        for (unsigned ones = record[byte]; ones != 0; ones &= ones - 1) visit(byte * 8 + std::countr_zero(ones));
    }
}

inline Bits unpack_bits(std::span<const uint8_t> record, size_t first, size_t count) {
    Bits bits(count);
    for (size_t i = 0; i < count; ++i) bits[i] = bit_at(record, first + i) ? 1 : 0;
    return bits;
}

inline std::vector<uint8_t> pack_bits(const Bits& bits) {
    std::vector<uint8_t> record(record_bytes(bits.size()));
    for (size_t i = 0; i < bits.size(); ++i) {
        if (bits[i]) flip_bit(record, i);
    }
    return record;
}

}  // namespace chromasweep
