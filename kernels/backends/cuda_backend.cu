#define CHROMASWEEP_TARGET gpu

#include "kernels/backends/cuda_backend.h"

#include "kernels/backends/decoder_list.h"
#include "kernels/batch/device_engine.h"
#include "kernels/cuda/count_blocks.cuh"

namespace chromasweep {
namespace gpu {

namespace {

class CudaBackend final : public Backend {
public:
    CudaBackend(std::shared_ptr<const Plan> plan, int device, const GpuCaps& caps)
        : plan_(std::move(plan)), device_(device) {
        const DeviceScope scope(device_);
        limits_ = limits_of(device_, caps);
        // A device without room for the code is found out now.
        CudaDevice probe(device_, limits_, &tables_);
        Context{probe, {}, 0}.view(plan_->code->checks);
    }

    /// Others may share the GPU and allocate at the same moment, so a batch that does not fit is tried at half the
    /// size.
    std::unique_ptr<Engine> make_engine(EngineOptions options) const override {
        const DeviceScope scope(device_);
        size_t free_bytes = 0;
        size_t total_bytes = 0;
        CUDA_CHECK(cudaMemGetInfo(&free_bytes, &total_bytes));
        const Plan& chosen = plan_->chosen_for(options);
        const BatchShape& shape = chosen.shape;
        uint64_t bytes_per_word = 4 * (shape.bits_per_shot() + shape.checks) + 32 * options.io_bytes;
        uint64_t saturating_words = 32;
        for (const Plan* plan = &chosen; plan; plan = plan->next.get()) {
            with_own_type(*plan, [&](const auto& own) {
                const StageNeeds needs = needs_of(own, plan == &chosen ? options : options.for_next(), limits_);
                bytes_per_word += needs.bytes_per_word;
                saturating_words = std::max(saturating_words, needs.saturating_words);
            });
        }
        const uint64_t shots = std::min(options.most_shots, 32 * saturating_words);
        const uint64_t most_words =
            std::min(free_bytes / 5 * 2 / bytes_per_word, most_gpu_record_bytes / (32 * options.io_bytes + 1));
        for (uint32_t words = std::max(1U, words_that_fit(most_words, shots)); words > 0;
             words = words_that_fit(words / 2, shots)) {
            try {
                const size_t records = options.io_bytes > 0 ? size_t{32} * words : 0;
                CudaDevice device(device_, limits_, &tables_, records * options.io_bytes,
                                  records * record_bytes(shape.qubits));
                return std::make_unique<DeviceEngine<CudaDevice>>(std::move(device), chosen, options, words,
                                                                  make_decoder<CudaDevice>);
            } catch (const GpuOutOfMemory&) {  // NOLINT(bugprone-empty-catch): the next turn asks for less.
            }
        }
        throw GpuOutOfMemory("even 32 shots do not fit in the " + std::to_string(free_bytes >> 20) +
                             " MiB of GPU memory that are free");
    }

private:
    std::shared_ptr<const Plan> plan_;
    int device_;
    DeviceLimits limits_{};
    mutable SharedTables tables_;
};

}  // namespace
}  // namespace gpu

CudaStatus cuda_status() {
    if (gpu::is_forked()) return {{}, gpu::forked_reason};
    int count = 0;
    if (const cudaError_t error = cudaGetDeviceCount(&count); error != cudaSuccess) {
        cudaGetLastError();
        const bool no_driver = error == cudaErrorInsufficientDriver;
        return {{}, no_driver ? "no CUDA driver is installed, or it is too old" : cudaGetErrorString(error)};
    }
    gpu::starter = getpid();
    CudaStatus status{{}, count == 0 ? "there is no CUDA device" : ""};
    int driver = 0;
    CUDA_CHECK(cudaDriverGetVersion(&driver));
    for (int device = 0; device < count; ++device) {
        cudaDeviceProp properties{};
        CUDA_CHECK(cudaGetDeviceProperties(&properties, device));
        status.devices.emplace_back(properties.name);
        status.details.push_back("sm_" + std::to_string(10 * properties.major + properties.minor) + ", " +
                                 std::to_string(properties.multiProcessorCount) + " multiprocessors, " +
                                 std::to_string(properties.totalGlobalMem >> 20) + " MiB, a driver for CUDA " +
                                 std::to_string(driver / 1000) + "." + std::to_string(driver % 1000 / 10));
    }
    return status;
}

std::string probe_gpu(int device) try {
    const gpu::DeviceScope scope(device);
    cudaFuncAttributes attributes{};
    const cudaError_t error = cudaFuncGetAttributes(&attributes, gpu::count_blocks<uint32_t>);
    if (error == cudaSuccess) return {};
    cudaGetLastError();
    cudaDeviceProp properties{};
    CUDA_CHECK(cudaGetDeviceProperties(&properties, device));
    const std::string architecture = std::to_string(10 * properties.major + properties.minor);
    std::string reason = "this build's code cannot be loaded for sm_" + architecture + ": " + cudaGetErrorString(error);
    if (error != cudaErrorUnsupportedPtxVersion) return reason;
    return reason + "; update the driver, or build with CUDAARCHS=" + architecture + "-real";
} catch (const std::runtime_error& error) {
    return error.what();
}

std::unique_ptr<Backend> make_cuda_backend(std::shared_ptr<const Plan> plan, int device, const GpuCaps& caps) {
    return std::make_unique<gpu::CudaBackend>(std::move(plan), device, caps);
}

}  // namespace chromasweep
