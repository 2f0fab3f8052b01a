// What the resident kernels share: one block's shared memory, and loops over sites by all its threads.
#pragma once

#include <cstdint>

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

/// Tells all threads of a block what any of them has raised in a turn of a loop. Turns take the two words by turns, so
/// that one can be cleared while the other is read.
class BlockFlags {
public:
    static constexpr size_t bytes = 8;

    /// A barrier must follow.
    __device__ explicit BlockFlags(SharedMemory& shared) : words_(shared.take<uint32_t>(2)) {
        if (threadIdx.x < 2) words_[threadIdx.x] = 0;
    }

    __device__ uint32_t& in_turn(uint32_t turn) const { return words_[turn % 2]; }
    /// Needs a barrier since the last turn's word was read, and one before the next turn's is raised.
    __device__ void clear_next(uint32_t turn) const {
        if (threadIdx.x == 0) in_turn(turn + 1) = 0;
    }

private:
    uint32_t* words_;
};

}  // namespace chromasweep::gpu
