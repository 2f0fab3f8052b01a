// The CUDA runtime's memory and streams as owning types.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "kernels/cuda/device_scope.cuh"

namespace chromasweep::gpu {

/// Releases a handle on the device that was current when it was made.
template <auto release>
struct LetGo {
    int device = 0;

    /// If this fails, so will the call that makes the handle.
    LetGo() noexcept { cudaGetDevice(&device); }

    template <class Handle>
    void operator()(Handle handle) const {
        if (is_forked()) return;
        std::optional<DeviceScope> scope;
        try {
            scope.emplace(device);
        } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): a failed device has been reported.
        }
        if (release(handle) != cudaSuccess) cudaGetLastError();
    }
};

/// Uninitialized device memory. A thrust::device_vector would fill it on the default stream, with a kernel for each
/// type.
template <class T>
class DeviceBuffer {
public:
    explicit DeviceBuffer(size_t size = 0) : size_(size) {
        void* memory = nullptr;
        if (size > 0) CUDA_CHECK(cudaMalloc(&memory, size * sizeof(T)));
        memory_.reset(static_cast<T*>(memory));
    }

    T* data() const { return memory_.get(); }
    size_t size() const { return size_; }

private:
    std::unique_ptr<T, LetGo<cudaFree>> memory_;
    size_t size_;
};

/// Page-locked host memory, which the GPU can copy while it computes. Its data is null if the host has none to spare.
class PinnedBuffer {
public:
    explicit PinnedBuffer(size_t size = 0) : size_(size) {
        void* memory = nullptr;
        const cudaError_t error = size > 0 ? cudaMallocHost(&memory, size) : cudaSuccess;
        if (error == cudaErrorMemoryAllocation) {
            cudaGetLastError();
            return;
        }
        check(error, "cudaMallocHost");
        memory_.reset(memory);
    }

    void* data() const { return memory_.get(); }
    size_t size() const { return size_; }

private:
    std::unique_ptr<void, LetGo<cudaFreeHost>> memory_;
    size_t size_;
};

class Stream {
public:
    Stream() {
        cudaStream_t stream = nullptr;
        CUDA_CHECK(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
        stream_.reset(stream);
        cudaEvent_t event = nullptr;
        CUDA_CHECK(cudaEventCreateWithFlags(&event, cudaEventBlockingSync | cudaEventDisableTiming));
        event_.reset(event);
    }

    cudaStream_t get() const { return stream_.get(); }

    /// The thread sleeps. Waiting for the stream itself would spin, on a core that other threads need.
    void wait() const {
        CUDA_CHECK(cudaEventRecord(event_.get(), get()));
        CUDA_CHECK(cudaEventSynchronize(event_.get()));
    }

    /// Returns when the copy has landed. CUDA does not promise to have read pageable memory any sooner.
    void upload(void* to, const void* from, size_t bytes) const {
        if (bytes == 0) return;
        CUDA_CHECK(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, get()));
        wait();
    }

private:
    std::unique_ptr<CUstream_st, LetGo<cudaStreamDestroy>> stream_;
    std::unique_ptr<CUevent_st, LetGo<cudaEventDestroy>> event_;
};

/// Arrays on the device, which last as long as this does.
class Uploads {
public:
    /// The array has landed when this returns, so all streams can use it.
    template <class T>
    const T* keep(const std::vector<T>& array, const Stream& stream) {
        const size_t bytes = array.size() * sizeof(T);
        uint8_t* copy = copies_.emplace_back(bytes).data();
        stream.upload(copy, array.data(), bytes);
        return reinterpret_cast<const T*>(copy);
    }

private:
    std::vector<DeviceBuffer<uint8_t>> copies_;
};

}  // namespace chromasweep::gpu
