#define CHROMASWEEP_TARGET gpu

#include "kernels/cuda/cuda_backend.h"

#include "kernels/batch/device_engine.h"
#include "kernels/cuda/cuda_sweeper.cuh"

namespace chromasweep {
namespace gpu {
namespace {

class CudaBackend final : public Backend {
public:
    CudaBackend(std::shared_ptr<const Plan> plan, int device) : plan_(std::move(plan)), device_(device) {
        CUDA_CHECK(cudaSetDevice(device_));
        view_ = view_of(*plan_, [&]<class T>(const std::vector<T>& array) {
            const size_t bytes = array.size() * sizeof(T);
            uint8_t* copy = arrays_.emplace_back(bytes).data();
            if (bytes > 0) CUDA_CHECK(cudaMemcpy(copy, array.data(), bytes, cudaMemcpyHostToDevice));
            return reinterpret_cast<const T*>(copy);
        });
        // A copy from pageable memory may return before it has landed, and the engines' streams do not wait for it.
        CUDA_CHECK(cudaDeviceSynchronize());
        size_t total_bytes = 0;
        CUDA_CHECK(cudaMemGetInfo(&free_bytes_, &total_bytes));
    }

    std::unique_ptr<Engine> make_engine(EngineOptions options) const override {
        CUDA_CHECK(cudaSetDevice(device_));
        const BatchShape shape = BatchShape::of(*plan_);
        const uint64_t messages =
            shape.belief ? (plan_->code->checks.entries.size() + 2 * shape.checks) * sizeof(int16_t) : 0;
        const uint64_t bytes_per_word =
            4 * shape.bits_per_shot() + CudaSweeper::bytes_per_word(shape) + 32 * (messages + options.io_bytes);
        const uint64_t share = free_bytes_ / engines_per_gpu / 5 * 4;
        const uint32_t words = words_that_fit(share, bytes_per_word, options.most_shots);
        if (words == 0) {
            throw std::invalid_argument("the smallest batch needs " + std::to_string(bytes_per_word >> 20) +
                                        " MiB of GPU memory, but its share is " + std::to_string(share >> 20) + " MiB");
        }
        return std::make_unique<DeviceEngine<CudaDevice>>(CudaDevice(device_), *plan_, view_, std::move(options),
                                                          words);
    }

private:
    std::shared_ptr<const Plan> plan_;
    int device_;
    std::vector<DeviceBuffer<uint8_t>> arrays_;
    PlanView view_{};
    size_t free_bytes_ = 0;
};

}  // namespace
}  // namespace gpu

CudaStatus cuda_status() {
    int count = 0;
    if (const cudaError_t error = cudaGetDeviceCount(&count); error != cudaSuccess) {
        const bool no_driver = error == cudaErrorInsufficientDriver;
        return {{}, no_driver ? "no CUDA driver is installed, or it is too old" : cudaGetErrorString(error)};
    }
    CudaStatus status{{}, count == 0 ? "there is no CUDA device" : ""};
    for (int device = 0; device < count; ++device) {
        cudaDeviceProp properties{};
        CUDA_CHECK(cudaGetDeviceProperties(&properties, device));
        status.devices.emplace_back(properties.name);
    }
    return status;
}

std::unique_ptr<Backend> make_cuda_backend(std::shared_ptr<const Plan> plan, int device) {
    return std::make_unique<gpu::CudaBackend>(std::move(plan), device);
}

}  // namespace chromasweep
