// The CUDA runtime behind checked calls and owning types.
#pragma once

#include <cuda_runtime.h>
#include <thrust/device_free.h>
#include <thrust/device_malloc.h>

#include <memory>
#include <stdexcept>
#include <string>

#define CUDA_CHECK(call) ::chromasweep::gpu::check(call, #call)

namespace chromasweep::gpu {

inline void check(cudaError_t error, const char* call) {
    if (error != cudaSuccess) throw std::runtime_error(std::string(call) + " failed: " + cudaGetErrorString(error));
}

/// Uninitialized device memory. A thrust::device_vector would fill it on the default stream, with a kernel for each
/// type.
template <class T>
class DeviceBuffer {
public:
    explicit DeviceBuffer(size_t size = 0) : size_(size) {
        if (size == 0) return;
        try {
            memory_.reset(thrust::device_malloc<T>(size).get());
        } catch (const std::bad_alloc& error) {
            throw std::runtime_error("cudaMalloc of " + std::to_string(size * sizeof(T)) +
                                     " bytes failed: " + error.what());
        }
    }

    T* data() const { return memory_.get(); }
    size_t size() const { return size_; }

private:
    struct Free {
        void operator()(T* memory) const noexcept {
            try {
                thrust::device_free(thrust::device_pointer_cast(memory));
            } catch (...) {  // NOLINT(bugprone-empty-catch)
                             // The failure that broke the device is already on its way up.
            }
        }
    };
    std::unique_ptr<T, Free> memory_;
    size_t size_;
};

/// Page-locked host memory, which the GPU can copy while it computes.
class PinnedBuffer {
public:
    explicit PinnedBuffer(size_t size = 0) {
        void* memory = nullptr;
        if (size > 0) CUDA_CHECK(cudaMallocHost(&memory, size));
        memory_.reset(memory);
    }

    void* data() const { return memory_.get(); }

private:
    struct Free {
        void operator()(void* memory) const { cudaFreeHost(memory); }
    };
    std::unique_ptr<void, Free> memory_;
};

class Stream {
public:
    Stream() {
        cudaStream_t stream = nullptr;
        CUDA_CHECK(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
        stream_.reset(stream);
    }

    cudaStream_t get() const { return stream_.get(); }
    void wait() const { CUDA_CHECK(cudaStreamSynchronize(get())); }

private:
    struct Destroy {
        void operator()(cudaStream_t stream) const { cudaStreamDestroy(stream); }
    };
    std::unique_ptr<CUstream_st, Destroy> stream_;
};

}  // namespace chromasweep::gpu
