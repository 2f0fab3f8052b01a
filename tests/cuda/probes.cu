#define CHROMASWEEP_TARGET gpu

#include "tests/cuda/probes.h"

#include "kernels/cuda/cuda_device.cuh"
#include "kernels/restriction/lift.h"

namespace chromasweep::gpu {
namespace {

struct Count {
    uint32_t* counter;
    bool is_atomic;

    __device__ void operator()(uint32_t /*site*/, uint32_t /*column*/) const {
        if (is_atomic) {
            atomicAdd(counter, 1);
        } else {
            ++*counter;
        }
    }
};

struct Overrun {
    uint32_t* words;
    __device__ void operator()(uint32_t site, uint32_t /*column*/) const { words[site + 1] = site; }
};

struct Floats {
    float* values;
    __device__ void operator()(uint32_t site, uint32_t /*column*/) const { values[site] *= 0.3F; }
};

__global__ void stride_through(uint32_t* words, uint32_t stride) {
    __shared__ uint32_t staged[32 * 32];
    staged[threadIdx.x * stride] = threadIdx.x;
    __syncthreads();
    words[size_t{threadIdx.x} * stride] = staged[0];
}

/// Runs a kernel on one column only, which would otherwise touch all the pages of a huge field.
template <class Kernel>
struct OnColumn {
    Kernel kernel;
    uint32_t column;
    __device__ void operator()(uint32_t site, uint32_t /*column*/) const { kernel(site, column); }
};

template <class T>
void put(T* place, const T& value) {
    CUDA_CHECK(cudaMemcpy(place, &value, sizeof(T), cudaMemcpyHostToDevice));
    CUDA_CHECK(cudaDeviceSynchronize());
}

uint32_t get(const uint32_t* place) {
    uint32_t value = 0;
    CUDA_CHECK(cudaDeviceSynchronize());
    CUDA_CHECK(cudaMemcpy(&value, place, sizeof(value), cudaMemcpyDeviceToHost));
    return value;
}

}  // namespace

uint32_t probe_count(uint32_t threads, bool is_atomic) {
    const DeviceBuffer<uint32_t> counter(1);
    put(counter.data(), 0U);
    CudaDevice(0, {}).launch(threads, 1, Count{counter.data(), is_atomic});
    return get(counter.data());
}

void probe_overrun() {
    const DeviceBuffer<uint32_t> words(100);
    CudaDevice(0, {}).launch(100, 1, Overrun{words.data()});
    get(words.data());
}

void probe_floats() {
    CudaDevice(0, {}).launch(1, 1, Floats{DeviceBuffer<float>(1).data()});
}

void probe_strides(uint32_t stride) {
    const DeviceBuffer<uint32_t> words(size_t{32} * stride);
    stride_through<<<1, 32>>>(words.data(), stride);
    get(words.data());
}

FarWords probe_far_words() {
    constexpr uint32_t columns = most_gpu_words;
    constexpr uint32_t sites = (1U << 17) + 2;
    const DeviceBuffer<uint32_t> huge(size_t{sites} * columns);
    const DeviceBuffer<uint32_t> small(columns);
    const size_t last = huge.size() - 1;
    put(huge.data() + last - columns, 0b1100U);
    put(huge.data() + last, 0b1010U);
    const Field<uint32_t> qubits{huge.data(), sites, columns};
    const Field<uint32_t> row{small.data(), 1, columns};
    const CudaDevice device(0, {});

    const DeviceBuffer<std::array<uint32_t, 4>> check(1);
    put(check.data(), {0, 2, sites - 2, sites - 1});
    const auto* offsets = reinterpret_cast<const uint32_t*>(check.data());
    device.launch(1, 1, OnColumn<Measure<uint32_t>>{{{offsets, offsets + 2}, qubits, row}, columns - 1});
    const uint32_t measured = get(small.data() + columns - 1);

    const DeviceBuffer<LiftSite> site(1);
    const DeviceBuffer<LiftStep> step(1);
    put(site.data(), {0, 1, 0, sites - 2, 1});
    put(step.data(), {0, 1});
    put(small.data() + columns - 1, 0b0011U);
    device.launch(1, 1, OnColumn<Lift<uint32_t>>{{{site.data(), step.data()}, row, qubits}, columns - 1});
    return {last, measured, get(huge.data() + last)};
}

}  // namespace chromasweep::gpu
