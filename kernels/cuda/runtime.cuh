// The CUDA runtime behind checked calls and owning types.
#pragma once

#include <cuda_runtime.h>
#include <unistd.h>

#include <atomic>
#include <memory>
#include <stdexcept>
#include <string>

#include "kernels/cuda/cuda_backend.h"

#define CUDA_CHECK(call) ::chromasweep::gpu::check(call, #call)

namespace chromasweep::gpu {

struct OutOfMemory : std::runtime_error {
    using std::runtime_error::runtime_error;
};

inline void check(cudaError_t error, const char* call) {
    if (error == cudaSuccess) return;
    cudaGetLastError();  // Or else the next launch, ours or the caller's, would get the blame.
    const std::string message = std::string(call) + " failed: " + cudaGetErrorString(error);
    if (error == cudaErrorMemoryAllocation) throw OutOfMemory(message);
    throw std::runtime_error(message);
}

/// The process that started CUDA, or 0. A child that fork made may not call CUDA at all.
inline std::atomic<pid_t> starter = 0;
inline constexpr const char* forked_reason =
    "this process was forked after CUDA had started; start workers with spawn, or use the cpu backend";

inline bool is_forked() {
    return starter != 0 && starter != getpid();
}

template <class Release, class Handle>
void let_go(Release release, Handle handle) {
    if (!is_forked() && release(handle) != cudaSuccess) cudaGetLastError();
}

/// Makes a device current, and in the end gives the caller's own back.
class DeviceScope {
public:
    explicit DeviceScope(int device) {
        if (is_forked()) throw std::runtime_error(forked_reason);
        starter = getpid();
        cudaGetLastError();
        CUDA_CHECK(cudaGetDevice(&previous_));
        CUDA_CHECK(cudaSetDevice(device));
        if (is_own_thread) previous_ = device;
        has_changed_ = previous_ != device;
    }
    DeviceScope(DeviceScope&&) = delete;
    ~DeviceScope() {
        if (has_changed_) let_go(cudaSetDevice, previous_);
    }

private:
    int previous_ = 0;
    bool has_changed_ = false;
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
    struct Free {
        void operator()(T* memory) const { let_go(cudaFree, memory); }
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
        void operator()(void* memory) const { let_go(cudaFreeHost, memory); }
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
        void operator()(cudaStream_t stream) const { let_go(cudaStreamDestroy, stream); }
    };
    std::unique_ptr<CUstream_st, Destroy> stream_;
};

}  // namespace chromasweep::gpu
