// Sums the outcomes of a batch on the GPU, so that only counts come back.
#pragma once

#include <cub/block/block_reduce.cuh>

#include "kernels/cuda/cuda_device.cuh"

namespace chromasweep::gpu {

struct AddCounts {
    __device__ Counts operator()(const Counts& a, const Counts& b) const {
        return {a.shots + b.shots, a.errors + b.errors, a.timeouts + b.timeouts, a.steps + b.steps};
    }
};

/// One block of threads sums one block of shots.
template <class Word>
__global__ void __launch_bounds__(block_shots)
    count_blocks(Outcomes<Word> outcomes, uint32_t first, uint32_t end, Counts* counts) {
    using Reduce = cub::BlockReduce<Counts, block_shots>;
    __shared__ typename Reduce::TempStorage storage;
    const uint32_t shot = blockIdx.x * block_shots + threadIdx.x;
    const Counts sum =
        Reduce(storage).Reduce(first <= shot && shot < end ? outcomes.counts(shot) : Counts{}, AddCounts{});
    if (threadIdx.x == 0) counts[blockIdx.x] = sum;
}

inline void CudaDevice::count(const Outcomes<Word>& outcomes, uint32_t first, uint32_t end, Counts* counts) {
    std::vector<Counts> blocks((end + block_shots - 1) / block_shots);
    const std::span bytes(reinterpret_cast<uint8_t*>(blocks.data()), blocks.size() * sizeof(Counts));
    auto* sums = reinterpret_cast<Counts*>(outbox(bytes));
    count_blocks<<<static_cast<uint32_t>(blocks.size()), block_shots, 0, stream()>>>(outcomes, first, end, sums);
    check(cudaGetLastError(), "the launch of count_blocks");
    receive(bytes);
    for (size_t block = 0; block < blocks.size(); ++block) counts[block] += blocks[block];
}

}  // namespace chromasweep::gpu
