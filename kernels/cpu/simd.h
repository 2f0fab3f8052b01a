// One target's vector types, and the few operations on them that the vector extensions lack.
#pragma once

#include "kernels/words/word.h"

#if defined(__x86_64__) && (CHROMASWEEP_WORD_BYTES == 16 || defined(CHROMASWEEP_FEATURES))
#define CHROMASWEEP_X86_BYTES CHROMASWEEP_WORD_BYTES
#else
#define CHROMASWEEP_X86_BYTES 0
#endif

namespace chromasweep::CHROMASWEEP_TARGET {

using SimdWord [[gnu::vector_size(CHROMASWEEP_WORD_BYTES)]] = uint32_t;
using SimdBelief [[gnu::vector_size(CHROMASWEEP_WORD_BYTES)]] = int16_t;

/// A word as strands of 64 bits, for sites/rows.h.
using SimdStrands [[gnu::vector_size(CHROMASWEEP_WORD_BYTES)]] = uint64_t;

SITE_FUNCTION void fill_strands(SimdWord& word, uint64_t bits) {
    word = SimdWord(SimdStrands{} + bits);
}

// With a count for each strand, a shift takes one operation and not two.
SITE_FUNCTION SimdWord shift_up(SimdWord word, uint32_t bits) {
#if CHROMASWEEP_X86_BYTES == 64
    return SimdWord(_mm512_maskz_sllv_epi64(0xFF, __m512i(word), _mm512_set1_epi64(bits)));
#elif CHROMASWEEP_X86_BYTES == 32
    return SimdWord(_mm256_sllv_epi64(__m256i(word), _mm256_set1_epi64x(bits)));
#else
    return SimdWord(SimdStrands(word) << bits);
#endif
}

SITE_FUNCTION SimdWord shift_down(SimdWord word, uint32_t bits) {
#if CHROMASWEEP_X86_BYTES == 64
    return SimdWord(_mm512_maskz_srlv_epi64(0xFF, __m512i(word), _mm512_set1_epi64(bits)));
#elif CHROMASWEEP_X86_BYTES == 32
    return SimdWord(_mm256_srlv_epi64(__m256i(word), _mm256_set1_epi64x(bits)));
#else
    return SimdWord(SimdStrands(word) >> bits);
#endif
}

SITE_FUNCTION SimdWord rotate_down(SimdWord word, uint32_t down, [[maybe_unused]] uint32_t up) {
#if CHROMASWEEP_X86_BYTES == 64
    return SimdWord(_mm512_maskz_rorv_epi64(0xFF, __m512i(word), _mm512_set1_epi64(down)));
#else
    return shift_down(word, down) | shift_up(word, up);
#endif
}

/// Whether some bit is set in both.
SITE_FUNCTION bool overlap(SimdWord a, SimdWord b) {
#if CHROMASWEEP_X86_BYTES == 64
    return _mm512_test_epi64_mask(__m512i(a), __m512i(b)) != 0;
#elif CHROMASWEEP_X86_BYTES == 32
    return _mm256_testz_si256(__m256i(a), __m256i(b)) == 0;
#elif CHROMASWEEP_X86_BYTES == 16
    return _mm_movemask_epi8(__m128i((a & b) == 0)) != 0xFFFF;
#else
    uint32_t bits = 0;
    for (uint32_t part = 0; part < limbs<SimdWord>; ++part) bits |= a[part] & b[part];
    return bits != 0;
#endif
}

SITE_FUNCTION bool any(SimdWord word) {
    return overlap(word, word);
}

SITE_FUNCTION SimdWord union_of(std::span<const SimdWord> words) {
    SimdWord bits{};
    for (const SimdWord& word : words) bits |= word;
    return bits;
}

/// The upper half of each product.
SITE_FUNCTION SimdBelief multiply_high(SimdBelief a, SimdBelief b) {
#if CHROMASWEEP_X86_BYTES == 64
    return SimdBelief(_mm512_mulhi_epi16(__m512i(a), __m512i(b)));
#elif CHROMASWEEP_X86_BYTES == 32
    return SimdBelief(_mm256_mulhi_epi16(__m256i(a), __m256i(b)));
#elif CHROMASWEEP_X86_BYTES == 16
    return SimdBelief(_mm_mulhi_epi16(__m128i(a), __m128i(b)));
#else
    using Wide [[gnu::vector_size(2 * CHROMASWEEP_WORD_BYTES)]] = int32_t;
    return __builtin_convertvector(__builtin_convertvector(a, Wide) * __builtin_convertvector(b, Wide) >> 16,
                                   SimdBelief);
#endif
}

/// -value in the lanes whose bit is set, and value in the others.
SITE_FUNCTION SimdBelief with_signs(SimdBelief value, uint32_t bits) {
    SimdBelief own_bit{};
    SimdBelief is_upper{};
    UNROLLED
    for (uint32_t lane = 0; lane < sizeof(SimdBelief) / 2; ++lane) {
        own_bit[lane] = static_cast<int16_t>(1U << lane % 16);
        is_upper[lane] = lane < 16 ? 0 : -1;
    }
    SimdBelief halves = SimdBelief{} + static_cast<int16_t>(bits);
    if (sizeof(SimdBelief) > 32) halves = (halves & ~is_upper) | (static_cast<int16_t>(bits >> 16) & is_upper);
    const SimdBelief is_set = (halves & own_bit) == own_bit;
    return (value ^ is_set) - is_set;
}

SITE_FUNCTION uint32_t negative_lanes(SimdBelief belief) {
    uint32_t bits = 0;
    for (uint32_t lane = 0; lane < sizeof(SimdBelief) / 2; ++lane) bits |= (belief[lane] < 0 ? 1U : 0U) << lane;
    return bits;
}

template <class Visit>
SITE_FUNCTION void for_each_lane(const SimdWord& word, Visit&& visit) {
    for (uint32_t part = 0; part < limbs<SimdWord>; ++part) {
        for (uint32_t bits = word[part]; bits != 0; bits &= bits - 1) visit(part * 32 + lowest_bit(bits));
    }
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
