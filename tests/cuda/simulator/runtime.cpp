// The functions of the CUDA runtime that nvcc's objects, Thrust and CUB call.
#include <cuda_runtime_api.h>

#include <cstdlib>
#include <functional>
#include <mutex>
#include <optional>
#include <utility>

#include "tests/cuda/simulator/machine.h"
#include "tests/cuda/simulator/simulator.h"

namespace simulator {
namespace {

struct Function {
    std::string_view module;
    std::string name;
    std::optional<Kernel> kernel;
    uint64_t launches = 0;
};

struct Gpu {
    std::mutex mutex;
    Controls controls;
    Traffic traffic;
    std::mt19937_64 random{0};
    DeviceMemory memory;
    std::map<const void*, Function> functions;
    /// As on a GPU, a fault fails every later call.
    std::string fault;
};

Gpu& gpu() {
    static Gpu& instance = *new Gpu;  // Objects register before main and unregister after it.
    return instance;
}

thread_local cudaError_t last_error = cudaSuccess;
thread_local std::tuple<uint3, uint3, size_t, void*> configuration;

cudaError_t call(std::string_view name, const std::function<cudaError_t(Gpu&)>& body) {
    Gpu& state = gpu();
    const std::scoped_lock lock(state.mutex);
    cudaError_t error = name == state.controls.failing_call ? cudaErrorUnknown : cudaErrorLaunchFailure;
    try {
        if (name != state.controls.failing_call && (state.fault.empty() || name == "cudaFree")) error = body(state);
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

cudaError_t copy(std::string_view name, void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
    return call(name, [&](Gpu& state) {
        const bool from_device = state.memory.holds(reinterpret_cast<uint64_t>(from), bytes);
        const bool to_device = state.memory.holds(reinterpret_cast<uint64_t>(to), bytes);
        if (from_device != (kind != cudaMemcpyHostToDevice) || to_device != (kind != cudaMemcpyDeviceToHost)) {
            return cudaErrorInvalidValue;
        }
        std::memcpy(to, from, bytes);
        if (!to_device) state.traffic.bytes_to_host += bytes;
        if (!from_device) state.traffic.bytes_to_device += bytes;
        return cudaSuccess;
    });
}

cudaError_t launch(Gpu& state, Function& function, dim3 grid, dim3 block, void** arguments) {
    if (!function.kernel) function.kernel = parse_kernel(function.module, function.name);
    const Kernel& kernel = *function.kernel;
    const size_t threads = size_t{block.x} * block.y * block.z;
    if (threads == 0 || threads > kernel.most_threads || block.z > 64 || grid.x - 1 >= INT32_MAX ||
        grid.y - 1 >= 65535 || grid.z - 1 >= 65535) {
        return cudaErrorInvalidConfiguration;
    }
    std::vector<uint8_t> parameters(kernel.parameter_bytes);
    for (const auto& [offset, bytes] : kernel.parameters) std::memcpy(&parameters[offset], *arguments++, bytes);
    ++function.launches;
    ++state.traffic.launches;
    try {
        execute(
            {kernel, {grid.x, grid.y, grid.z}, {block.x, block.y, block.z}, parameters, state.memory, state.random});
    } catch (const Fault& fault) {
        throw Fault(std::string(fault.what()) + " in " + kernel.name);
    }
    return cudaSuccess;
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
    state.random.seed(controls.seed);
    state.traffic = {};
    state.fault.clear();
    for (auto& [address, function] : state.functions) function.launches = 0;
    last_error = cudaSuccess;
}

Traffic traffic() {
    return gpu().traffic;
}

uint64_t launches_of(const std::string& name) {
    uint64_t count = 0;
    for (const auto& [address, function] : gpu().functions) {
        count += function.name.find(name) != std::string::npos ? function.launches : 0;
    }
    return count;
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
cudaError_t __cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments, size_t /*shared_bytes*/,
                               cudaStream_t /*stream*/) {
    return call("cudaLaunchKernel",
                [&](Gpu& state) { return launch(state, state.functions.at(stub), grid, block, arguments); });
}
cudaError_t cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments, size_t shared_bytes,
                             cudaStream_t stream) {
    return __cudaLaunchKernel(stub, grid, block, arguments, shared_bytes, stream);
}
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* stub) {
    return succeed(__func__, [&](Gpu& state) {
        *attributes = {};
        attributes->ptxVersion =
            std::stoi(std::string(state.functions.at(stub).module.substr(std::strlen("\n.target sm_"), 4)));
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
    return error == cudaErrorLaunchFailure ? gpu().fault.c_str() : "simulated error";
}

cudaError_t cudaGetDeviceCount(int* count) {
    return succeed(__func__, [&](Gpu& /*state*/) { *count = 1; });
}
cudaError_t cudaGetDevice(int* device) {
    return succeed(__func__, [&](Gpu& /*state*/) { *device = 0; });
}
cudaError_t cudaSetDevice(int device) {
    return call(__func__, [&](Gpu& /*state*/) { return device == 0 ? cudaSuccess : cudaErrorInvalidDevice; });
}
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
    return succeed(__func__, [&](Gpu& /*state*/) {
        std::string_view("PTX simulator").copy(properties->name, sizeof(properties->name));
    });
}

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
    return succeed(__func__, [&](Gpu& state) { *free = (*total = state.controls.free_memory) - state.memory.used(); });
}
cudaError_t cudaMalloc(void** memory, size_t bytes) {
    return call(__func__, [&](Gpu& state) {
        const bool fits = state.memory.used() + bytes <= state.controls.free_memory;
        *memory = fits ? state.memory.allocate(bytes, static_cast<uint8_t>(state.random())) : nullptr;
        return *memory ? cudaSuccess : cudaErrorMemoryAllocation;
    });
}
cudaError_t cudaFree(void* memory) {
    return call(__func__, [&](Gpu& state) {
        return !memory || state.memory.release(memory) ? cudaSuccess : cudaErrorInvalidValue;
    });
}
cudaError_t cudaMallocHost(void** memory, size_t bytes) {
    return succeed(__func__, [&](Gpu& /*state*/) { *memory = std::malloc(bytes); });
}
cudaError_t cudaFreeHost(void* memory) {
    std::free(memory);
    return cudaSuccess;
}
cudaError_t cudaMemcpy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
    return copy(__func__, to, from, bytes, kind);
}
cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind, cudaStream_t /*stream*/) {
    return copy(__func__, to, from, bytes, kind);
}
cudaError_t cudaMemsetAsync(void* memory, int value, size_t bytes, cudaStream_t /*stream*/) {
    return call(__func__, [&](Gpu& state) {
        if (!state.memory.holds(reinterpret_cast<uint64_t>(memory), bytes)) return cudaErrorInvalidValue;
        std::memset(memory, value, bytes);
        return cudaSuccess;
    });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
    return succeed(__func__, [&](Gpu& state) { *stream = reinterpret_cast<cudaStream_t>(&state); });
}
cudaError_t cudaStreamDestroy(cudaStream_t /*stream*/) {
    return cudaSuccess;
}
cudaError_t cudaStreamSynchronize(cudaStream_t /*stream*/) {
    return succeed(__func__, [](Gpu& state) { ++state.traffic.synchronizations; });
}
cudaError_t cudaDeviceSynchronize() {
    return succeed(__func__);
}

}  // extern "C"
// NOLINTEND(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)
