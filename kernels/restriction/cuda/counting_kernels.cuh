// The two steps that count over a whole side or code, with a block of threads for the work of one site.
#pragma once

#include "kernels/cuda/cuda_device.cuh"
#include "kernels/cuda/on_chip.cuh"
#include "kernels/restriction/descent.h"
#include "kernels/restriction/side.h"

namespace chromasweep::gpu {

/// A block takes so many columns, which fill a sector. Its rows of threads share the qubits.
inline constexpr uint32_t counting_columns = 8;
inline constexpr uint32_t counting_rows = block_threads / counting_columns;

/// A signed binary counter for each shot of a column, with a word for each digit. All rows may change it at once: a
/// carry that is still on its way belongs to the thread that made it.
class BlockCounter {
public:
    static constexpr size_t bytes = SharedMemory::bytes_of<uint32_t>(block_threads);

    /// Its value stays within ±`limit`. This is a barrier.
    __device__ BlockCounter(int32_t start, uint32_t limit)
        : first_(SharedMemory().take<uint32_t>(block_threads) + threadIdx.x) {
        while (limit >> sign_ != 0) ++sign_;
        digit(threadIdx.y) = start >> threadIdx.y & 1 ? ~0U : 0;
        __syncthreads();
    }

    /// Adds 1 in these shots, or subtracts it in those of them that are in `down`.
    __device__ void count(uint32_t shots, uint32_t down = 0) const {
        for (uint32_t i = 0; i <= sign_ && shots != 0; ++i) shots &= atomicXor(&digit(i), shots) ^ down;
    }

    /// This is a barrier.
    __device__ uint32_t is_negative() const {
        __syncthreads();
        return digit(sign_);
    }

private:
    static_assert(counting_rows == 32, "each row sets one digit");

    __device__ uint32_t& digit(uint32_t i) const { return first_[i * counting_columns]; }

    uint32_t* first_;
    uint32_t sign_ = 0;
};

/// Shares a range among the rows of a block. A thread past the last column takes none of it.
struct RowShare {
    uint32_t word;
    bool is_there;

    template <class Visit>
    __device__ void for_each(uint32_t first, uint32_t end, Visit visit) const {
        for (uint32_t index = first + threadIdx.y; is_there && index < end; index += counting_rows) visit(index);
    }
};

__device__ inline void by_block(const LiftSide<uint32_t>& lift, uint32_t side, RowShare share) {
    const uint32_t first = lift.starts[side];
    const uint32_t end = lift.starts[side + 1];
    const BlockCounter excess(-static_cast<int32_t>(lift.majority(side)), end - first);
    for (uint32_t level = first; level < end; level = lift.qubits[level].level_end) {
        share.for_each(level, lift.qubits[level].level_end,
                       [&](uint32_t place) { excess.count(lift.solve(place, first, share.word)); });
        __syncthreads();
    }
    const uint32_t is_far = ~excess.is_negative();
    share.for_each(first, end, [&](uint32_t place) { lift.apply(place, share.word, is_far); });
}

__device__ inline void by_block(const KeepLighter<uint32_t>& keep, uint32_t /*site*/, RowShare share) {
    const Column<uint32_t> best = keep.best[share.word], trial = keep.trial[share.word];
    const BlockCounter growth(0, keep.best.sites);
    share.for_each(0, keep.best.sites, [&](uint32_t qubit) { growth.count(best[qubit] ^ trial[qubit], best[qubit]); });
    const uint32_t is_lighter = growth.is_negative();
    if (is_lighter == 0) return;
    share.for_each(0, keep.best.sites, [&](uint32_t qubit) { keep.replace(qubit, share.word, is_lighter); });
}

template <class Kernel>
__global__ void __launch_bounds__(block_threads) at_each_site_by_block(uint32_t columns, const Kernel kernel) {
    const uint32_t column = blockIdx.y * counting_columns + threadIdx.x;
    by_block(kernel, blockIdx.x, {column, column < columns});
}

/// Takes the place of the one in device.h.
template <class Kernel>
void launch_counting(CudaDevice& device, uint32_t sites, uint32_t columns, const Kernel& kernel) {
    if (sites == 0) return;
    const dim3 grid(sites, (columns + counting_columns - 1) / counting_columns);
    at_each_site_by_block<<<grid, dim3(counting_columns, counting_rows), BlockCounter::bytes, device.stream()>>>(
        columns, kernel);
    check(cudaGetLastError(), __PRETTY_FUNCTION__);
}

}  // namespace chromasweep::gpu
