// What the resident kernels share: one block's shared memory, and loops over sites by all its threads.
#pragma once

#include "kernels/words/word.h"

namespace chromasweep::gpu {

template <class Visit>
__device__ __forceinline__ void by_all_threads(uint32_t count, Visit visit) {
    for (uint32_t index = threadIdx.x; index < count; index += blockDim.x) visit(index);
}

/// Copies items whose size is a multiple of 4 bytes, a word to a thread.
template <class T>
__device__ __forceinline__ void copy_together(T* to, const T* from, uint32_t count) {
    by_all_threads(count * (sizeof(T) / 4), [&](uint32_t i) {
        reinterpret_cast<uint32_t*>(to)[i] = reinterpret_cast<const uint32_t*>(from)[i];
    });
}

/// Hands out the block's dynamic shared memory.
class SharedMemory {
public:
    template <class T>
    __device__ __forceinline__ T* take(uint32_t count) {
        extern __shared__ uint64_t shared_memory[];
        T* first = reinterpret_cast<T*>(shared_memory + used_);
        used_ += (count * sizeof(T) + 7) / 8;
        return first;
    }

    template <class T>
    static constexpr size_t bytes_of(size_t count) {
        return (count * sizeof(T) + 7) / 8 * 8;
    }

private:
    uint32_t used_ = 0;
};

/// Tells all threads of a block what any of them has raised.
class BlockFlags {
public:
    static constexpr size_t bytes = SharedMemory::bytes_of<uint32_t>(3);

    /// A barrier must follow.
    __device__ explicit BlockFlags(SharedMemory& shared) : words_(shared.take<uint32_t>(3)) {
        if (threadIdx.x < 3) words_[threadIdx.x] = 0;
    }

    /// The OR of all threads' bits. It is a barrier. Calls take three words by turns, so that the next can be cleared
    /// while the last may still be read.
    __device__ __forceinline__ uint32_t of_all(uint32_t bits) {
        uint32_t& word = words_[turn_];
        turn_ = turn_ == 2 ? 0 : turn_ + 1;
        raise_flags(word, bits);
        if (threadIdx.x == 0) words_[turn_] = 0;
        __syncthreads();
        return word;
    }

private:
    uint32_t* words_;
    uint32_t turn_ = 0;
};

}  // namespace chromasweep::gpu
