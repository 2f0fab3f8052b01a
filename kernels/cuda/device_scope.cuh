// Checked calls of the CUDA runtime, on a device of our choice, without a trace on the caller's thread.
#pragma once

#include <cuda.h>
#include <cuda_runtime.h>
#include <unistd.h>

#include <atomic>
#include <stdexcept>
#include <string>

#include "kernels/cuda/launch_shape.h"

#define CUDA_CHECK(call) ::chromasweep::gpu::check(call, #call)

namespace chromasweep::gpu {

inline void check(cudaError_t error, const char* call) {
    if (error == cudaSuccess) return;
    cudaGetLastError();  // Or else the next launch, ours or the caller's, would get the blame.
    const std::string message = std::string(call) + " failed: " + cudaGetErrorString(error);
    if (error == cudaErrorMemoryAllocation) throw GpuOutOfMemory(message);
    throw std::runtime_error(message);
}

/// The process that started CUDA, or 0. A child that fork made may not call CUDA at all.
inline std::atomic<pid_t> starter = 0;
inline constexpr const char* forked_reason =
    "this process was forked after CUDA had started; start workers with spawn, or use the cpu backend";

inline bool is_forked() {
    return starter != 0 && starter != getpid();
}

/// The few functions of the driver that the runtime has no equal of. It finds them, so that nothing links the driver.
struct Driver {
    decltype(&cuDeviceGet) get_device = find<decltype(get_device)>("cuDeviceGet");
    decltype(&cuDevicePrimaryCtxRetain) retain = find<decltype(retain)>("cuDevicePrimaryCtxRetain");
    decltype(&cuDevicePrimaryCtxRelease) release = find<decltype(release)>("cuDevicePrimaryCtxRelease");
    decltype(&cuCtxPushCurrent) push = find<decltype(push)>("cuCtxPushCurrent");
    decltype(&cuCtxPopCurrent) pop = find<decltype(pop)>("cuCtxPopCurrent");

    static const Driver& get() {
        static const Driver driver;
        return driver;
    }

    template <class Function>
    static Function find(const char* name) {
        void* function = nullptr;
#if CUDART_VERSION >= 12050
        CUDA_CHECK(cudaGetDriverEntryPointByVersion(name, &function, 12000, cudaEnableDefault, nullptr));
#else
        CUDA_CHECK(cudaGetDriverEntryPoint(name, &function, cudaEnableDefault, nullptr));
#endif
        if (!function) throw std::runtime_error(std::string("the CUDA driver has no ") + name);
        return reinterpret_cast<Function>(function);
    }
};

/// While this lasts, the runtime works on one device. Its context is pushed and popped, since going back with
/// cudaSetDevice would start a context on the caller's device, even if the caller has never used one.
class DeviceScope {
public:
    explicit DeviceScope(int device) {
        if (is_forked()) throw std::runtime_error(forked_reason);
        starter = getpid();
        cudaGetLastError();
        CUDA_CHECK(cudaInitDevice(device, 0, 0));
        driver_ = &Driver::get();
        CUcontext context = nullptr;
        CUresult result = driver_->get_device(&device_, device);
        if (result == CUDA_SUCCESS) result = driver_->retain(&context, device_);
        if (result == CUDA_SUCCESS) result = driver_->push(context);
        if (result == CUDA_SUCCESS) return;
        if (context) driver_->release(device_);
        throw std::runtime_error("the CUDA driver gave error " + std::to_string(result) + " for the device's context");
    }
    DeviceScope(DeviceScope&&) = delete;
    ~DeviceScope() {
        CUcontext context = nullptr;
        driver_->pop(&context);
        driver_->release(device_);
    }

private:
    const Driver* driver_ = nullptr;
    CUdevice device_ = 0;
};

}  // namespace chromasweep::gpu
