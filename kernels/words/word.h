// Bit-sliced words: bit i of every word belongs to shot i. A Word is uint32_t or a vector of them, its limbs.
//
// Each target compiles the kernels into a namespace of its own, so that the linker never mixes their machine code.
#pragma once

#include <cstddef>
#include <cstdint>

#ifndef CHROMASWEEP_TARGET
#define CHROMASWEEP_TARGET scalar
#endif

// Site functions and their lambdas are INLINED into a loop, which is FLATTENED. g++ gets only the second hint, since it
// would optimize each level of forced inlining anew. Plain kernels get neither, nor any unrolling. They are for checks
// and the demo, and compile several times as fast.
#if defined(CHROMASWEEP_PLAIN_KERNELS)
#define INLINED
#define FLATTENED
#elif defined(__clang__) || defined(__CUDACC__)
#define INLINED __attribute__((always_inline))
#define FLATTENED
#else
#define INLINED
#define FLATTENED gnu::flatten
#endif

#ifdef __CUDACC__
#define SITE_FUNCTION __host__ __device__ __forceinline__
#else
#define SITE_FUNCTION INLINED inline
#endif

/// For a site function that takes the host's lambdas as well as the GPU's.
#ifdef __NVCC__
#define ON_EITHER_SIDE _Pragma("nv_exec_check_disable")
#else
#define ON_EITHER_SIDE
#endif

#define PRAGMA(text) _Pragma(#text)
#if defined(__CUDA_ARCH__)
#define UNROLLED _Pragma("unroll")
#define UNROLLED_BY(count) PRAGMA(unroll count)
#elif defined(__CUDACC__) || defined(CHROMASWEEP_PLAIN_KERNELS)
#define UNROLLED
#define UNROLLED_BY(count)
#else
#define UNROLLED PRAGMA(GCC unroll 32)
#define UNROLLED_BY(count) PRAGMA(GCC unroll count)
#endif

namespace chromasweep::CHROMASWEEP_TARGET {

/// About what stays in a CPU core's own cache. Loops that jump through more than this ask for their words ahead of
/// time.
inline constexpr size_t cached_bytes = size_t{1} << 20;

template <class Word>
inline constexpr uint32_t limbs = sizeof(Word) / 4;

template <class Word>
SITE_FUNCTION uint32_t& limb(Word& word, uint32_t index) {
    return reinterpret_cast<uint32_t*>(&word)[index];
}

template <class Word>
SITE_FUNCTION uint32_t limb(const Word& word, uint32_t index) {
    return reinterpret_cast<const uint32_t*>(&word)[index];
}

SITE_FUNCTION int lowest_bit(uint64_t bits) {
#ifdef __CUDA_ARCH__
    return __ffsll(static_cast<long long>(bits)) - 1;
#else
    return __builtin_ctzll(bits);
#endif
}

/// Asks a CPU for a word that will be written.
template <class Word>
SITE_FUNCTION void fetch_soon([[maybe_unused]] const Word& word) {
#ifndef __CUDA_ARCH__
    __builtin_prefetch(&word, 1);
    asm volatile("");  // Otherwise g++ takes a function that only prefetches to have no effect, and drops its calls.
#endif
}

/// XORs into a word that other sites write too.
template <class Word>
SITE_FUNCTION void toggle(Word& target, const Word& bits) {
#ifdef __CUDA_ARCH__
    if (bits != 0) atomicXor(&target, bits);
#else
    target ^= bits;
#endif
}

/// ORs into a word that other sites write too.
template <class Word>
SITE_FUNCTION void raise_flags(Word& target, const Word& bits) {
#ifdef __CUDA_ARCH__
    if (bits & ~target) atomicOr(&target, bits);
#else
    target |= bits;
#endif
}

/// One value for each site. On the GPU neighboring threads take neighboring columns of one site, so columns are
/// interleaved and loads coalesce. On the CPU a loop walks the sites of one column, so a column is contiguous.
template <class T>
struct Column {
    T* data;
#ifdef __CUDACC__
    int64_t stride;
#else
    static constexpr int64_t stride = 1;
#endif

    SITE_FUNCTION T& operator[](int64_t site) const { return data[site * stride]; }
    /// Other sites may write the word too. On a GPU this is a reduction, which waits for no load.
    SITE_FUNCTION void add(int64_t site, const T& bits) const { toggle((*this)[site], bits); }
    /// The same column, with sites counted from `base`.
    SITE_FUNCTION Column from(int64_t base) const {
        Column shifted = *this;
        shifted.data += base * stride;
        return shifted;
    }
};

/// A value for each site and column. Column c of copy i is column i * words + c.
template <class T>
struct Field {
    T* data = nullptr;
    uint32_t sites = 0;
    uint32_t columns = 0;

    SITE_FUNCTION size_t size() const { return size_t{sites} * columns; }
    SITE_FUNCTION Column<T> operator[](uint32_t column) const {
#ifdef __CUDACC__
        return {data + column, columns};
#else
        return {data + size_t{column} * sites};
#endif
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
