// The functions of the CUDA runtime that nvcc's objects, Thrust and CUB call.
#include <cuda.h>
#include <cuda_runtime_api.h>

#include <bit>
#include <utility>

#include "tests/cuda/simulator/gpu.h"

/// An event must be the last thing in its stream when it is waited for.
struct CUevent_st {
    bool is_blocking;
    cudaStream_t stream = nullptr;
    size_t queued = 0;
};

namespace simulator {
namespace {

/// The device that was set, and then those whose contexts are pushed.
thread_local std::vector<int> current_devices{0};  // NOLINT(bugprone-throwing-static-initialization)
thread_local cudaError_t last_error = cudaSuccess;
thread_local std::tuple<uint3, uint3, size_t, void*> configuration;

cudaError_t call(std::string_view name, const std::function<cudaError_t(Gpu&)>& body) {
    Gpu& state = gpu();
    const std::scoped_lock lock(state.mutex);
    cudaError_t error = name == state.controls.failing_call ? cudaErrorUnknown : cudaErrorLaunchFailure;
    try {
        if (name != state.controls.failing_call && state.fault.empty()) error = body(state);
        const bool needs_context = !name.starts_with("cudaGet") && name != "cudaInitDevice";
        if (needs_context && error == cudaSuccess) state.traffic.contexts.insert(current_devices.back());
    } catch (const Fault& fault) {
        state.fault = fault.what();
    }
    if (error != cudaSuccess) last_error = error;
    return error;
}

cudaError_t succeed(std::string_view name, const std::function<void(Gpu&)>& body = nullptr) {
    return call(name, [&](Gpu& state) {
        if (body) body(state);
        return cudaSuccess;
    });
}

cudaError_t copy(std::string_view name, void* to, const void* from, size_t bytes, cudaMemcpyKind kind,
                 cudaStream_t stream) {
    return call(name, [&](Gpu& state) {
        const bool is_valid =
            state.copy(stream, to, from, bytes, kind != cudaMemcpyDeviceToHost, kind != cudaMemcpyHostToDevice);
        return is_valid ? cudaSuccess : cudaErrorInvalidValue;
    });
}

/// Freeing waits for the whole device, and goes ahead even after a fault.
cudaError_t release(DeviceMemory Gpu::* from, void* memory) {
    if (!memory) return cudaSuccess;
    const cudaError_t error = cudaDeviceSynchronize();
    const std::scoped_lock lock(gpu().mutex);
    gpu().queues.clear();
    return (gpu().*from).release(memory) ? error : cudaErrorInvalidValue;
}

void wait_for(Gpu& state, cudaStream_t stream) {
    ++state.traffic.waits;
    if (!state.controls.drops_waits) state.drain(stream);
}

const Pose& pose_of(const Gpu& state) {
    return state.controls.devices.at(current_devices.back());
}

int capability_of(const Function& function) {
    return std::stoi(std::string(function.module.substr(std::strlen("\n.target sm_"), 4)));
}

cudaError_t start_context(Gpu& state, int device) {
    if (device < 0 || device >= std::ssize(state.controls.devices)) return cudaErrorInvalidDevice;
    if (state.controls.devices[device].is_busy) return cudaErrorDevicesUnavailable;
    state.traffic.contexts.insert(device);
    return cudaSuccess;
}

CUresult load_module(CUmodule* module, const void* ptx) {
    const auto load = [&](Gpu& state) {
        *module = reinterpret_cast<CUmodule>(&state.modules.emplace_back(static_cast<const char*>(ptx)));
    };
    return succeed("cuModuleLoadData", load) == cudaSuccess ? CUDA_SUCCESS : CUDA_ERROR_UNSUPPORTED_PTX_VERSION;
}

CUresult get_function(CUfunction* function, CUmodule module, const char* name) {
    const std::string& ptx = *reinterpret_cast<const std::string*>(module);
    if (ptx.find(".entry " + std::string(name) + "(") == std::string::npos) return CUDA_ERROR_NOT_FOUND;
    const std::scoped_lock lock(gpu().mutex);
    *function = reinterpret_cast<CUfunction>(&gpu().loaded.emplace_back(Function{ptx, name, {}}));
    return CUDA_SUCCESS;
}

CUresult set_attribute(CUfunction function, CUfunction_attribute attribute, int value) {
    if (attribute != CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES ||
        std::cmp_greater(value, pose_of(gpu()).shared_bytes))
        return CUDA_ERROR_INVALID_VALUE;
    reinterpret_cast<Function*>(function)->most_dynamic_shared_bytes = value;
    return CUDA_SUCCESS;
}

CUresult launch_loaded(CUfunction function, unsigned grid_x, unsigned grid_y, unsigned grid_z, unsigned x, unsigned y,
                       unsigned z, unsigned shared_bytes, CUstream stream, void** arguments, void** /*extra*/) {
    const cudaError_t error = call("cuLaunchKernel", [&](Gpu& state) {
        const bool is_valid = state.launch(stream, *reinterpret_cast<Function*>(function), {grid_x, grid_y, grid_z},
                                           {x, y, z}, shared_bytes, arguments);
        return is_valid ? cudaSuccess : cudaErrorInvalidConfiguration;
    });
    if (!gpu().fault.empty()) throw Fault(gpu().fault);
    return error == cudaSuccess ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

/// A context is its device's number plus one.
void* driver_function(std::string_view name) {
    const auto address = [](auto* function) { return reinterpret_cast<void*>(function); };
    const std::map<std::string_view, void*> functions{
        {"cuModuleLoadData", address(load_module)},
        {"cuModuleUnload", address(+[](CUmodule /*module*/) { return CUDA_SUCCESS; })},
        {"cuModuleGetFunction", address(get_function)},
        {"cuFuncSetAttribute", address(set_attribute)},
        {"cuLaunchKernel", address(launch_loaded)},
        {"cuDeviceGet", address(+[](CUdevice* device, int number) { return *device = number, CUDA_SUCCESS; })},
        {"cuDevicePrimaryCtxRetain", address(+[](CUcontext* context, CUdevice device) {
             return *context = std::bit_cast<CUcontext>(intptr_t{device} + 1), CUDA_SUCCESS;
         })},
        {"cuDevicePrimaryCtxRelease", address(+[](CUdevice /*device*/) { return CUDA_SUCCESS; })},
        {"cuCtxPushCurrent", address(+[](CUcontext context) {
             return current_devices.push_back(static_cast<int>(std::bit_cast<intptr_t>(context) - 1)), CUDA_SUCCESS;
         })},
        {"cuCtxPopCurrent", address(+[](CUcontext* /*context*/) { return current_devices.pop_back(), CUDA_SUCCESS; })}};
    return functions.at(name);
}

/// The PTX text in a fat binary, whose header gives its length.
std::string_view ptx_in(const char* fat_binary) {
    uint64_t bytes = 0;
    std::memcpy(&bytes, fat_binary + 8, sizeof(bytes));
    const std::string_view all(fat_binary + 16, bytes);
    const size_t target = all.find("\n.target sm_");
    return target == std::string::npos ? std::string_view() : all.substr(target, all.find('\0', target) - target);
}

}  // namespace

void reset(const Controls& controls) {
    Gpu& state = gpu();
    const std::scoped_lock lock(state.mutex);
    state.controls = controls;
    state.random = {{controls.seed}};
    state.traffic = {};
    state.fault.clear();
    current_devices = {0};
    last_error = cudaSuccess;
}

}  // namespace simulator

using namespace simulator;

// NOLINTBEGIN(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name): the names are CUDA's.
extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
    return static_cast<void**>(wrapper);
}
void __cudaRegisterFatBinaryEnd(void** /*wrapper*/) {}
void __cudaUnregisterFatBinary(void** /*wrapper*/) {}
void __cudaRegisterVar(void** /*wrapper*/, ...) {}
void __cudaRegisterFunction(void** wrapper, const char* stub, char* /*function*/, const char* name, ...) {
    gpu().functions[stub] = {ptx_in(static_cast<const char*>(wrapper[1])), name, {}};
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared_bytes, void* stream) {
    configuration = {grid, block, shared_bytes, stream};
    return 0;
}
cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared_bytes, void** stream) {
    std::tie(*grid, *block, *shared_bytes, *stream) = configuration;
    return cudaSuccess;
}
cudaError_t __cudaGetKernel(const void** kernel, const void* stub) {
    *kernel = stub;
    return cudaSuccess;
}
cudaError_t __cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments, size_t shared_bytes,
                               cudaStream_t stream) {
    return call("cudaLaunchKernel", [&](Gpu& state) {
        Function& function = state.functions.at(stub);
        if (pose_of(state).capability < capability_of(function)) return cudaErrorNoKernelImageForDevice;
        const bool is_valid = state.launch(stream, function, {grid.x, grid.y, grid.z}, {block.x, block.y, block.z},
                                           shared_bytes, arguments);
        return is_valid ? cudaSuccess : cudaErrorInvalidConfiguration;
    });
}
cudaError_t cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments, size_t shared_bytes,
                             cudaStream_t stream) {
    return __cudaLaunchKernel(stub, grid, block, arguments, shared_bytes, stream);
}
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* stub) {
    return call(__func__, [&](Gpu& state) {
        *attributes = {};
        attributes->ptxVersion = capability_of(state.functions.at(stub));
        if (pose_of(state).has_old_driver) return cudaErrorUnsupportedPtxVersion;
        return pose_of(state).capability < attributes->ptxVersion ? cudaErrorNoKernelImageForDevice : cudaSuccess;
    });
}
cudaError_t cudaFuncSetAttribute(const void* stub, cudaFuncAttribute attribute, int value) {
    return call(__func__, [&](Gpu& state) {
        if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize ||
            std::cmp_greater(value, pose_of(state).shared_bytes)) {
            return cudaErrorInvalidValue;
        }
        state.functions.at(stub).most_dynamic_shared_bytes = value;
        return cudaSuccess;
    });
}

cudaError_t cudaGetLastError() {
    return std::exchange(last_error, cudaSuccess);
}
cudaError_t cudaPeekAtLastError() {
    return last_error;
}
const char* cudaGetErrorName(cudaError_t /*error*/) {
    return "simulated error";
}
const char* cudaGetErrorString(cudaError_t error) {
    if (error == cudaErrorDevicesUnavailable) return "CUDA-capable device(s) is/are busy or unavailable";
    if (error == cudaErrorUnsupportedPtxVersion) return "simulated: the PTX is newer than the driver";
    return error == cudaErrorLaunchFailure ? gpu().fault.c_str() : "simulated error";
}

cudaError_t cudaGetDeviceCount(int* count) {
    return succeed(__func__, [&](Gpu& state) { *count = static_cast<int>(state.controls.devices.size()); });
}
cudaError_t cudaDriverGetVersion(int* version) {
    *version = CUDART_VERSION;
    return cudaSuccess;
}
cudaError_t cudaGetDevice(int* device) {
    return succeed(__func__, [&](Gpu& /*state*/) { *device = current_devices.back(); });
}
cudaError_t cudaSetDevice(int device) {
    return call(__func__, [&](Gpu& state) {
        const cudaError_t error = start_context(state, device);
        if (error == cudaSuccess) current_devices.back() = device;
        return error;
    });
}
cudaError_t cudaInitDevice(int device, unsigned /*device_flags*/, unsigned /*flags*/) {
    return call(__func__, [&](Gpu& state) { return start_context(state, device); });
}
#if CUDART_VERSION >= 12050
cudaError_t cudaGetDriverEntryPointByVersion(const char* name, void** function, unsigned /*version*/,
                                             unsigned long long /*flags*/,
                                             cudaDriverEntryPointQueryResult* /*status*/) {
#else
cudaError_t cudaGetDriverEntryPoint(const char* name, void** function, unsigned long long /*flags*/,
                                    cudaDriverEntryPointQueryResult* /*status*/) {
#endif
    return succeed(__func__, [&](Gpu& /*state*/) { *function = driver_function(name); });
}
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
    return succeed(__func__, [&](Gpu& state) {
        const Pose& pose = state.controls.devices.at(device);
        std::string_view("PTX simulator").copy(properties->name, sizeof(properties->name));
        properties->major = pose.capability / 10;
        properties->minor = pose.capability % 10;
        properties->multiProcessorCount = pose.multiprocessors;
        properties->maxThreadsPerMultiProcessor = 2048;
        properties->sharedMemPerBlockOptin = pose.shared_bytes;
        properties->totalGlobalMem = state.controls.free_memory;
        properties->l2CacheSize = pose.l2_bytes;
    });
}

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
    return succeed(__func__, [&](Gpu& state) { *free = (*total = state.controls.free_memory) - state.memory.used(); });
}
cudaError_t cudaMalloc(void** memory, size_t bytes) {
    return call(__func__, [&](Gpu& state) {
        ++state.traffic.allocations;
        const bool fits = state.memory.used() + bytes + state.controls.taken_memory <= state.controls.free_memory;
        *memory = fits ? state.memory.allocate(bytes, static_cast<uint8_t>(state.random())) : nullptr;
        return *memory ? cudaSuccess : cudaErrorMemoryAllocation;
    });
}
cudaError_t cudaFree(void* memory) {
    return release(&Gpu::memory, memory);
}
cudaError_t cudaMallocHost(void** memory, size_t bytes) {
    return call(__func__, [&](Gpu& state) {
        ++state.traffic.allocations;
        const bool fits = state.pinned.used() + bytes <= state.controls.pinnable_memory;
        *memory = fits ? state.pinned.allocate(bytes, static_cast<uint8_t>(state.random())) : nullptr;
        return *memory ? cudaSuccess : cudaErrorMemoryAllocation;
    });
}
cudaError_t cudaFreeHost(void* memory) {
    return release(&Gpu::pinned, memory);
}
cudaError_t cudaMemcpy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
    return copy(__func__, to, from, bytes, kind, nullptr);
}
cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
    return copy(__func__, to, from, bytes, kind, stream);
}
cudaError_t cudaMemsetAsync(void* memory, int value, size_t bytes, cudaStream_t stream) {
    return call(__func__, [&](Gpu& state) {
        return state.fill(stream, memory, value, bytes) ? cudaSuccess : cudaErrorInvalidValue;
    });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
    return succeed(__func__, [&](Gpu& state) {
        ++state.traffic.streams;
        *stream = std::bit_cast<cudaStream_t>(++state.streams);
    });
}
cudaError_t cudaStreamDestroy(cudaStream_t /*stream*/) {
    return cudaSuccess;
}
cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    return succeed(__func__, [&](Gpu& state) {
        ++state.traffic.spinning_waits;
        wait_for(state, stream);
    });
}
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags) {
    return succeed(__func__, [&](Gpu& /*state*/) { *event = new CUevent_st{(flags & cudaEventBlockingSync) != 0}; });
}
cudaError_t cudaEventDestroy(cudaEvent_t event) {
    delete event;
    return cudaSuccess;
}
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    return succeed(__func__, [&](Gpu& state) {
        event->stream = stream;
        event->queued = state.queues[stream].size();
    });
}
cudaError_t cudaEventSynchronize(cudaEvent_t event) {
    return succeed(__func__, [&](Gpu& state) {
        if (state.queues[event->stream].size() > event->queued) throw Fault("work was queued behind an event");
        state.traffic.spinning_waits += event->is_blocking ? 0 : 1;
        wait_for(state, event->stream);
    });
}
cudaError_t cudaDeviceSynchronize() {
    return succeed(__func__, [](Gpu& state) {
        ++state.traffic.waits;
        state.drain_all();
    });
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)
