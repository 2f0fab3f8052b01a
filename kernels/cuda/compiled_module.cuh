// Kernels that are compiled while the program runs.
#pragma once

#include "kernels/cuda/nvrtc.h"
#include "kernels/cuda/runtime.cuh"

namespace chromasweep::gpu {

/// It belongs to the device that is current when it is made.
class CompiledModule {
public:
    CompiledModule(const std::string& source, int capability) : module_(load(source, capability)) {}

    /// The kernel may then ask for so much dynamic shared memory.
    CUfunction find(const std::string& name, size_t shared_bytes = 0) const {
        CUfunction function = nullptr;
        check_driver(calls().get_function(&function, module_.get(), name.c_str()), "cuModuleGetFunction");
        if (shared_bytes > 0) {
            check_driver(calls().set_attribute(function, CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES,
                                               static_cast<int>(shared_bytes)),
                         "cuFuncSetAttribute");
        }
        return function;
    }

    template <class... Arguments>
    static void launch(CUfunction function, dim3 grid, dim3 block, size_t shared_bytes, cudaStream_t stream,
                       Arguments... arguments) {
        void* pointers[] = {&arguments...};
        check_driver(calls().launch(function, grid.x, grid.y, grid.z, block.x, block.y, block.z,
                                    static_cast<unsigned>(shared_bytes), stream, pointers, nullptr),
                     "cuLaunchKernel");
    }

private:
    struct Calls {
        decltype(&cuModuleLoadData) load = Driver::find<decltype(load)>("cuModuleLoadData");
        decltype(&cuModuleUnload) unload = Driver::find<decltype(unload)>("cuModuleUnload");
        decltype(&cuModuleGetFunction) get_function = Driver::find<decltype(get_function)>("cuModuleGetFunction");
        decltype(&cuFuncSetAttribute) set_attribute = Driver::find<decltype(set_attribute)>("cuFuncSetAttribute");
        decltype(&cuLaunchKernel) launch = Driver::find<decltype(launch)>("cuLaunchKernel");
    };

    static const Calls& calls() {
        static const Calls found;
        return found;
    }

    static void check_driver(CUresult result, const char* call) {
        if (result == CUDA_SUCCESS) return;
        const std::string message = std::string(call) + " failed with error " + std::to_string(result);
        if (result == CUDA_ERROR_OUT_OF_MEMORY) throw GpuOutOfMemory(message);
        throw std::runtime_error(result != CUDA_ERROR_UNSUPPORTED_PTX_VERSION
                                     ? message
                                     : message +
                                           ": NVRTC is newer than the driver; update the driver, set CHROMASWEEP_NVRTC "
                                           "to an older NVRTC, or use the cpu backend");
    }

    /// The source needs nothing past sm_75, and the driver compiles that PTX for any later GPU.
    static CUmodule load(const std::string& source, int capability) {
        CUmodule module = nullptr;
        check_driver(calls().load(&module, compile_to_ptx(source, std::min(capability, 75)).c_str()),
                     "cuModuleLoadData");
        return module;
    }

    static cudaError_t unload(CUmodule module) {
        return calls().unload(module) == CUDA_SUCCESS ? cudaSuccess : cudaErrorUnknown;
    }

    std::unique_ptr<CUmod_st, LetGo<unload>> module_;
};

}  // namespace chromasweep::gpu
