// What only the simulator can show: traffic with the host, failing calls, and that it catches planted bugs.
#include "kernels/cuda/cuda_backend.h"
#include "tests/cuda/gpu_test.h"
#include "tests/cuda/probes.h"
#include "tests/cuda/simulator/simulator.h"
#include "tests/support/trial.h"

namespace chromasweep {

void shuffle_threads(uint64_t seed, size_t free_memory) {
    simulator::reset({seed, free_memory});
}

void Gpu::SetUp() {
    shuffle_threads(0);
}

namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

TEST_F(Gpu, ARunSendsBackOnlyCountsAndPacksUnfinishedShots) {
    const Trial trial(code_on("bcc", 4), "", 0.12);
    const auto backend = make_cuda_backend(trial.plan, 0);
    const auto engine = trial.engine(*backend, 256);
    shuffle_threads(0);
    engine->run(trial.noise, 0, 256);
    EXPECT_EQ(simulator::launches_of("SweepStep"), 128);
    EXPECT_GE(simulator::launches_of("GatherLanes"), 2);
    EXPECT_GE(simulator::launches_of("DeviceSelect"), 7);
    EXPECT_LT(simulator::traffic().synchronizations, 32);
    EXPECT_LT(simulator::traffic().bytes_to_host, 128);
    EXPECT_EQ(simulator::traffic().bytes_to_device, trial.noise.qubit_flips.cumulative.size() * 8);
}

TEST_F(Gpu, BatchesAreSizedFromFreeMemory) {
    const Trial trial(code_on("bcc", 4), "", 0.03);
    shuffle_threads(0, 1 << 20);
    {
        const auto backend = make_cuda_backend(trial.plan, 0);
        const auto other = trial.engine(*backend, UINT64_MAX);
        EXPECT_THAT(other->capacity(), ::testing::AllOf(::testing::Ge(32), ::testing::Lt(300)));
        trial.expect_as_reference(*backend, 300);
    }
    shuffle_threads(0, 300 << 10);
    EXPECT_REFUSED(trial.engine(*make_cuda_backend(trial.plan, 0), 1), "GPU memory");
}

TEST_F(Gpu, AFailedCallIsAnExceptionThatNamesIt) {
    const Trial trial(code_on("cubic", 3, {Family::toric}), "", 0.1);
    for (const char* call : {"cudaSetDevice", "cudaMalloc", "cudaMemcpy", "cudaMemGetInfo", "cudaDeviceSynchronize",
                             "cudaStreamCreateWithFlags", "cudaMallocHost", "cudaMemcpyAsync", "cudaMemsetAsync",
                             "cudaStreamSynchronize", "cudaLaunchKernel"}) {
        simulator::reset({.failing_call = call});
        EXPECT_THAT(
            [&] { trial.engine(*make_cuda_backend(trial.plan, 0), 1)->run(trial.noise, 0, 1); },
            ThrowsMessage<std::runtime_error>(HasSubstr(call == std::string("cudaLaunchKernel") ? "AddNoise" : call)));
    }
}

TEST_F(Gpu, IndicesAreRightPastTwoToThe32Words) {
    shuffle_threads(0, size_t{64} << 30);
    const gpu::FarWords words = gpu::probe_far_words();
    EXPECT_GT(words.offset, uint64_t{1} << 32);
    EXPECT_EQ(words.measured, 0b0110);
    EXPECT_EQ(words.lifted, 0b1001);
}

TEST_F(Gpu, TheSimulatorCatchesPlantedBugs) {
    EXPECT_EQ(gpu::probe_count(1000, true), 1000);
    EXPECT_LT(gpu::probe_count(1000, false), 1000);
    EXPECT_THAT([] { gpu::probe_overrun(); }, ThrowsMessage<std::runtime_error>(HasSubstr("out of bounds: st.global")));
    shuffle_threads(0);
    EXPECT_THAT([] { gpu::probe_floats(); }, ThrowsMessage<std::runtime_error>(HasSubstr("unknown instruction")));
}

}  // namespace
}  // namespace chromasweep
