// One stream of a GPU as a Device: a word is 32 shots, and a thread is one word of one site.
#pragma once

#include <array>
#include <cstring>
#include <cub/block/block_reduce.cuh>

#include "kernels/batch/steady_watch.h"
#include "kernels/cuda/launch_shape.h"
#include "kernels/cuda/runtime.cuh"
#include "kernels/sites/verdict.h"

namespace chromasweep::gpu {

template <class Kernel>
__global__ void __launch_bounds__(block_threads) at_each_site(uint32_t sites, uint32_t columns, const Kernel kernel) {
    const uint32_t site = blockIdx.x * blockDim.y + threadIdx.y;
    const uint32_t column = blockIdx.y * blockDim.x + threadIdx.x;
    if (site < sites && column < columns) kernel(site, column);
}

struct AddCounts {
    __device__ Counts operator()(const Counts& a, const Counts& b) const {
        return {a.shots + b.shots, a.errors + b.errors, a.timeouts + b.timeouts, a.steps + b.steps};
    }
};

/// One block of threads sums one block of shots.
template <class Word>
__global__ void __launch_bounds__(block_shots)
    count_blocks(Verdicts<Word> verdicts, uint32_t first, uint32_t end, Counts* counts) {
    using Reduce = cub::BlockReduce<Counts, block_shots>;
    __shared__ typename Reduce::TempStorage storage;
    const uint32_t shot = blockIdx.x * block_shots + threadIdx.x;
    const Counts sum =
        Reduce(storage).Reduce(first <= shot && shot < end ? verdicts.counts(shot) : Counts{}, AddCounts{});
    if (threadIdx.x == 0) counts[blockIdx.x] = sum;
}

class CudaSweeper;

class CudaDevice {
public:
    using Word = uint32_t;
    using Belief = int16_t;
    using BeliefWatch = NoWatch;
    using ToricStage = CudaSweeper;
    template <class T>
    using Buffer = DeviceBuffer<T>;

    /// Belief propagation has a thread for each shot, and takes this many shots through its iterations at once.
    static constexpr uint32_t most_belief_columns = 4096;

    /// `number` must be the current device.
    explicit CudaDevice(int number) : number_(number) {}

    void activate() const { CUDA_CHECK(cudaSetDevice(number_)); }
    cudaStream_t stream() const { return stream_.get(); }

    template <class Kernel>
    void launch(uint32_t sites, uint32_t columns, const Kernel& kernel) const {
        if (sites == 0) return;
        const LaunchShape shape(sites, columns);
        at_each_site<<<dim3(shape.grid_x, shape.grid_y), dim3(shape.block_columns, shape.block_sites), 0, stream()>>>(
            sites, columns, kernel);
        check(cudaGetLastError(), __PRETTY_FUNCTION__);
    }

    template <class T>
    void clear(Field<T> field) const {
        CUDA_CHECK(cudaMemsetAsync(field.data, 0, field.size() * sizeof(T), stream()));
    }

    void copy(Field<Word> from, Word* to) const {
        CUDA_CHECK(cudaMemcpyAsync(to, from.data, from.size() * sizeof(Word), cudaMemcpyDeviceToDevice, stream()));
    }

    /// Adds shots [first, end) of the batch to the counts of their blocks.
    void count(const Verdicts<Word>& verdicts, uint32_t first, uint32_t end, Counts* counts) {
        std::vector<Counts> blocks((end + block_shots - 1) / block_shots);
        const std::span bytes(reinterpret_cast<uint8_t*>(blocks.data()), blocks.size() * sizeof(Counts));
        auto* sums = reinterpret_cast<Counts*>(outbox(bytes));
        count_blocks<<<static_cast<uint32_t>(blocks.size()), block_shots, 0, stream()>>>(verdicts, first, end, sums);
        check(cudaGetLastError(), "the launch of count_blocks");
        receive(bytes);
        for (size_t block = 0; block < blocks.size(); ++block) counts[block] += blocks[block];
    }

    /// A copy that lasts as long as this does.
    template <class T>
    const T* keep(const std::vector<T>& array) {
        return reinterpret_cast<const T*>(send(kept_.emplace_back(), array.data(), array.size() * sizeof(T)));
    }

    /// What is sent stays valid until the next sending to the same slot.
    const uint64_t* send(const std::vector<uint64_t>& table, int slot) {
        return reinterpret_cast<const uint64_t*>(send(tables_[slot], table.data(), table.size() * sizeof(uint64_t)));
    }
    const uint8_t* send(std::span<const uint8_t> records) { return send(inbox_, records.data(), records.size()); }

    /// Where kernels write what receive() then brings to `records`.
    uint8_t* outbox(std::span<uint8_t> records) { return outbox_.reserve(records.size()); }

    void receive(std::span<uint8_t> records) {
        CUDA_CHECK(cudaMemcpyAsync(outbox_.host.data(), outbox_.device.data(), records.size(), cudaMemcpyDeviceToHost,
                                   stream()));
        stream_.wait();
        std::memcpy(records.data(), outbox_.host.data(), records.size());
    }

private:
    struct Transfer {
        PinnedBuffer host{0};
        DeviceBuffer<uint8_t> device{0};

        uint8_t* reserve(size_t bytes) {
            if (bytes > device.size()) {
                *this = {};
                *this = {PinnedBuffer(bytes), DeviceBuffer<uint8_t>(bytes)};
            }
            return device.data();
        }
    };

    const uint8_t* send(Transfer& transfer, const void* data, size_t bytes) {
        if (bytes == 0) return nullptr;
        stream_.wait();  // An earlier copy may still be reading the pinned buffer.
        transfer.reserve(bytes);
        std::memcpy(transfer.host.data(), data, bytes);
        CUDA_CHECK(
            cudaMemcpyAsync(transfer.device.data(), transfer.host.data(), bytes, cudaMemcpyHostToDevice, stream()));
        return transfer.device.data();
    }

    int number_;
    Stream stream_;
    std::array<Transfer, 2> tables_;
    std::vector<Transfer> kept_;
    Transfer inbox_;
    Transfer outbox_;
};

}  // namespace chromasweep::gpu
