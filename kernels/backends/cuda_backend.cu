#define CHROMASWEEP_TARGET gpu

#include "kernels/backends/cuda_backend.h"

#include "kernels/batch/device_engine.h"
#include "kernels/belief/cuda/belief_loop.cuh"
#include "kernels/sweep/cuda/row_stage.cuh"
#include "kernels/sweep/cuda/vertex_stage.cuh"

namespace chromasweep {
namespace gpu {

CsrView CudaDevice::fan_out() const {
    return plan->fan_out();
}

std::unique_ptr<ToricStage<uint32_t>> CudaDevice::make_toric_stage(const Plan& plan, const PlanView& view,
                                                                   const EngineOptions& options, uint32_t most_words) {
    if (CudaRowStage::suits(plan, options, limits))
        return std::make_unique<CudaRowStage>(*this, plan, view, options, most_words);
    return std::make_unique<CudaVertexStage>(*this, plan, view, options, most_words);
}

namespace {

class CudaBackend final : public Backend {
public:
    CudaBackend(std::shared_ptr<const Plan> plan, int device, const GpuCaps& caps)
        : plan_(std::move(plan)), device_(device) {
        const DeviceScope scope(device_);
        limits_ = limits_of(device_, caps);
        cuda_plan_ = std::make_unique<CudaPlan>(*plan_);
    }

    /// Others may share the GPU and allocate at the same moment, so a batch that does not fit is tried at half the
    /// size.
    std::unique_ptr<Engine> make_engine(EngineOptions options) const override {
        const DeviceScope scope(device_);
        size_t free_bytes = 0;
        size_t total_bytes = 0;
        CUDA_CHECK(cudaMemGetInfo(&free_bytes, &total_bytes));
        const BatchShape shape = BatchShape::of(*plan_);
        const bool has_rows = CudaRowStage::suits(*plan_, options, limits_);
        const uint64_t bytes_per_word =
            4 * shape.bits_per_shot() +
            (has_rows ? CudaRowStage::bytes_per_word(*plan_, options) : CudaVertexStage::bytes_per_word(shape)) +
            32 * options.io_bytes;
        const uint64_t shots = std::min(options.most_shots, uint64_t{32} * saturating_words(has_rows));
        const uint64_t most_words =
            std::min(free_bytes / 5 * 2 / bytes_per_word, most_gpu_record_bytes / (32 * options.io_bytes + 1));
        for (uint32_t words = std::max(1U, words_that_fit(most_words, shots)); words > 0;
             words = words_that_fit(words / 2, shots)) {
            try {
                const size_t records = options.io_bytes > 0 ? size_t{32} * words : 0;
                CudaDevice device(device_, limits_, cuda_plan_.get(), records * options.io_bytes,
                                  records * record_bytes(shape.qubits));
                return std::make_unique<DeviceEngine<CudaDevice>>(std::move(device), *plan_, cuda_plan_->view(),
                                                                  options, words);
            } catch (const OutOfMemory&) {  // NOLINT(bugprone-empty-catch): the next turn asks for less.
            }
        }
        throw std::invalid_argument("even 32 shots do not fit in the " + std::to_string(free_bytes >> 20) +
                                    " MiB of GPU memory that are free; use the cpu backend");
    }

private:
    /// Enough for several waves of threads, and of blocks if the sweep is resident. A larger batch is no faster.
    uint64_t saturating_words(bool has_rows) const {
        constexpr uint64_t waves = 8;
        const uint64_t for_threads = waves * limits_.multiprocessors * limits_.threads / plan_->sweep.sites.size();
        const uint64_t for_blocks =
            !has_rows && ResidentVertices::footprint(*plan_, limits_).bytes > 0 ? waves * limits_.multiprocessors : 0;
        return std::max<uint64_t>(32, std::max(for_threads, for_blocks) / plan_->restrictions.copies);
    }

    std::shared_ptr<const Plan> plan_;
    int device_;
    DeviceLimits limits_{};
    std::unique_ptr<const CudaPlan> cuda_plan_;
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
    for (int device = 0; device < count; ++device) {
        cudaDeviceProp properties{};
        CUDA_CHECK(cudaGetDeviceProperties(&properties, device));
        status.devices.emplace_back(properties.name);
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
