// One stream of a GPU as a Device: a word is 32 shots, and a thread is one word of one site.
#pragma once

#include <array>
#include <cstring>

#include "kernels/batch/device.h"
#include "kernels/cuda/launch_shape.h"
#include "kernels/cuda/runtime.cuh"
#include "kernels/cuda/tiled_kernels.cuh"
#include "kernels/plan/lazy.h"

namespace chromasweep::gpu {

template <class Kernel>
__global__ void __launch_bounds__(block_threads) at_each_site(uint32_t sites, uint32_t columns, const Kernel kernel) {
    const uint32_t site = blockIdx.x * blockDim.y + threadIdx.y;
    const uint32_t column = blockIdx.y * blockDim.x + threadIdx.x;
    if (site < sites && column < columns) kernel(site, column);
}

inline DeviceLimits limits_of(int device, const GpuCaps& caps) {
    cudaDeviceProp properties{};
    CUDA_CHECK(cudaGetDeviceProperties(&properties, device));
    return {static_cast<uint32_t>(properties.multiProcessorCount),
            static_cast<uint32_t>(properties.maxThreadsPerMultiProcessor),
            std::min(properties.sharedMemPerBlockOptin, caps.shared_bytes),
            std::min<size_t>(properties.l2CacheSize, caps.l2_bytes),
            caps.launch_updates,
            10 * properties.major + properties.minor};
}

class CudaDevice {
public:
    using Word = uint32_t;
    template <class T>
    using Buffer = DeviceBuffer<T>;
    static constexpr bool is_gpu = true;

    /// `number` must be the current device. The device's room for transfers is taken now, while a smaller batch can
    /// still be tried. The host's is pinned as calls need it.
    CudaDevice(int number, const DeviceLimits& limits, SharedTables* tables = nullptr, size_t inbox_bytes = 0,
               size_t outbox_bytes = 0)
        : limits(limits), tables_(tables), number_(number) {
        constexpr size_t table_bytes = 16 << 10;
        inboxes_[syndrome_slot].reserve(inbox_bytes);
        for (Transfer& inbox : inboxes_) inbox.reserve(table_bytes);
        outbox_.reserve(std::max(outbox_bytes, table_bytes));
    }

    DeviceScope activate() const { return DeviceScope(number_); }
    cudaStream_t stream() const { return stream_.get(); }

    template <class Kernel>
    void launch(uint32_t sites, uint32_t columns, const Kernel& kernel, uint32_t most_block_columns = 32) const {
        if (sites == 0) return;
        const LaunchShape shape(sites, columns, most_block_columns);
        at_each_site<<<dim3(shape.grid_x, shape.grid_y), dim3(shape.block_columns, shape.block_sites), 0, stream()>>>(
            sites, columns, kernel);
        check(cudaGetLastError(), __PRETTY_FUNCTION__);
    }

    /// The blocks go in as many launches as keep each within the limits, and the kernel is told its first.
    template <class Job>
    void launch_resident(void (*kernel)(Job, uint32_t), const ResidentShape& shape, const Job& job) const {
        CUDA_CHECK(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize,
                                        static_cast<int>(limits.shared_bytes)));
        const uint64_t waves =
            std::max<uint64_t>(1, limits.most_turns(shape.updates) / std::max<uint64_t>(1, shape.turns));
        const auto at_once =
            static_cast<uint32_t>(std::min<uint64_t>(shape.most_blocks_at_once, waves * limits.multiprocessors));
        for (uint32_t first = 0; first < shape.blocks; first += std::min(at_once, shape.blocks)) {
            kernel<<<std::min(at_once, shape.blocks - first), std::max(32U, (shape.threads + 31) / 32 * 32),
                     shape.shared_bytes, stream()>>>(job, first);
            check(cudaGetLastError(), __PRETTY_FUNCTION__);
        }
    }

    // These would scatter their accesses with a thread for each site and column, and go through shared memory.
    void launch(uint32_t tiles, uint32_t columns, const AddNoise<Word>& kernel) const {
        if (kernel.flips.dense_threshold != 0) return launch<AddNoise<Word>>(tiles, columns, kernel);
        launch_tiled(add_sparse_flips, tiles, columns, kernel);
    }
    void launch(uint32_t tiles, uint32_t columns, const MeasureWithSparseFlips<Word>& kernel) const {
        launch_tiled(measure_with_sparse_flips, tiles, columns, kernel);
    }
    void launch(uint32_t tiles, uint32_t columns, const Unpack<Word>& kernel) const {
        launch_tiled(unpack_tiled, (tiles + tiled_chunks - 1) / tiled_chunks, columns, kernel);
    }
    void launch(uint32_t tiles, uint32_t columns, const Pack<Word>& kernel) const {
        launch_tiled(pack_tiled, (tiles + tiled_chunks - 1) / tiled_chunks, columns, kernel);
    }

    /// Adds `from` to `to`, or copies it, with sites and columns exchanged.
    void transpose(Field<Word> from, Word* to, bool adds) const {
        const uint64_t tiles = uint64_t{(from.sites + 31) / 32} * ((from.columns + 31) / 32);
        transpose_field<<<static_cast<uint32_t>(tiles), block_threads, 0, stream()>>>(from, to, adds);
        check(cudaGetLastError(), "the launch of transpose_field");
    }

    template <class T>
    void clear(Field<T> field) const {
        CUDA_CHECK(cudaMemsetAsync(field.data, 0, field.size() * sizeof(T), stream()));
    }

    /// Adds shots [first, end) of the batch to the counts of their blocks.
    /// count_blocks.cuh defines it, since CUB takes long to compile.
    void count(const Outcomes<Word>& outcomes, uint32_t first, uint32_t end, Counts* counts);

    template <class Owner, class Make>
    const auto& shared(const Owner& owner, Make make) const {
        return tables_
            ->get(&owner,
                  [&] {
                      Uploads uploads;
                      auto keep = [&](const auto& array) { return uploads.keep(array, stream_); };
                      auto made = make(keep);
                      return std::pair(std::move(made), std::move(uploads));
                  })
            .first;
    }

    template <class T>
    void upload(const std::vector<T>& array, T* to) const {
        stream_.upload(to, array.data(), array.size() * sizeof(T));
    }

    template <class T>
    const T* send(std::span<const T> items, int slot) {
        return reinterpret_cast<const T*>(send(inboxes_[slot], items.data(), items.size_bytes()));
    }

    /// Where kernels write what receive() then brings to `records`.
    uint8_t* outbox(std::span<uint8_t> records) { return outbox_.reserve(records.size()); }

    void receive(std::span<uint8_t> records) {
        void* pinned = outbox_.pin(records.size());
        CUDA_CHECK(cudaMemcpyAsync(pinned ? pinned : records.data(), outbox_.device.data(), records.size(),
                                   cudaMemcpyDeviceToHost, stream()));
        wait();
        if (pinned) std::memcpy(records.data(), pinned, records.size());
    }

    /// Lets `queue` launch kernels that may raise a flag, and waits for them.
    template <class Queue>
    bool is_raised_by(Queue queue) {
        uint32_t value = 0;
        const std::span bytes(reinterpret_cast<uint8_t*>(&value), sizeof(value));
        const Field<uint32_t> flag{reinterpret_cast<uint32_t*>(outbox(bytes)), 1, 1};
        clear(flag);
        queue(flag.data);
        receive(bytes);
        return value != 0;
    }

    const DeviceLimits limits;

private:
    struct Transfer {
        PinnedBuffer host{0};
        DeviceBuffer<uint8_t> device{0};
        /// Until so many waits have been, a copy may still be reading `host`.
        uint64_t busy_until = 0;

        uint8_t* reserve(size_t bytes) {
            if (bytes > device.size()) {
                device = DeviceBuffer<uint8_t>();
                device = DeviceBuffer<uint8_t>(bytes);
            }
            return device.data();
        }

        /// Null if the host refuses. The copy then takes the caller's own memory, and overlaps with nothing.
        void* pin(size_t bytes) {
            if (bytes > host.size()) {
                host = PinnedBuffer();
                host = PinnedBuffer(std::min(std::bit_ceil(bytes), device.size()));
            }
            return host.data();
        }
    };

    void wait() {
        stream_.wait();
        ++waits_;
    }

    template <class Kernel>
    void launch_tiled(void (*tiled)(Kernel), uint32_t blocks, uint32_t columns, const Kernel& kernel) const {
        if (blocks == 0) return;
        tiled<<<dim3(blocks, (columns + tiled_columns - 1) / tiled_columns), block_threads, 0, stream()>>>(kernel);
        check(cudaGetLastError(), __PRETTY_FUNCTION__);
    }

    const uint8_t* send(Transfer& transfer, const void* data, size_t bytes) {
        if (bytes == 0) return nullptr;
        if (waits_ < transfer.busy_until) wait();
        // Lists of faults change their length from cycle to cycle.
        transfer.reserve(bytes > transfer.device.size() ? bytes + bytes / 4 : bytes);
        transfer.busy_until = waits_ + 1;
        if (void* pinned = transfer.pin(bytes)) {
            std::memcpy(pinned, data, bytes);
            CUDA_CHECK(cudaMemcpyAsync(transfer.device.data(), pinned, bytes, cudaMemcpyHostToDevice, stream()));
        } else {
            stream_.upload(transfer.device.data(), data, bytes);
        }
        return transfer.device.data();
    }

    SharedTables* tables_;
    int number_;
    Stream stream_;
    uint64_t waits_ = 0;
    std::array<Transfer, slot_count> inboxes_;
    Transfer outbox_;
};

using Context = EngineContext<CudaDevice>;

}  // namespace chromasweep::gpu
