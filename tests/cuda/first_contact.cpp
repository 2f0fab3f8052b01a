// What a user's machine has that the simulator must pose as: other processes, old and busy GPUs, fork, and other users
// of CUDA in the same process.
#include <cuda_runtime_api.h>
#include <sys/wait.h>
#include <unistd.h>

#include "chromasweep/decoder.h"
#include "kernels/backends/cuda_backend.h"
#include "tests/cuda/gpu_test.h"
#include "tests/cuda/simulator/simulator.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

Code small_code() {
    return Code({"tetrahedral", 3});
}

bool decodes(const Decoder& decoder) {
    return decoder.decode_batch(std::vector<uint8_t>(3)).status == std::vector{Status::ok};
}

TEST_F(Gpu, AnEngineTakesWhatFillsTheDeviceAndNotWhatFitsInIt) {
    simulator::reset({.free_memory = size_t{80} << 30});
    const Trial trial(code_on("bcc", 8), "", 0.1);
    const auto backend = make_cuda_backend(trial.plan, 0);
    const auto engine = trial.engine(*backend, UINT64_MAX);
    EXPECT_THAT(engine->capacity(), ::testing::AllOf(::testing::Ge(108 * 32), ::testing::Lt(32768)));
    EXPECT_LT(simulator::memory_in_use(), 512 << 20);
}

TEST_F(Gpu, BatchesAreSizedFromFreeMemoryAndShrinkIfOthersTakeIt) {
    const Trial trial(code_on("bcc", 4), "", 0.03);
    for (size_t taken : {size_t{0}, size_t{1} << 30}) {
        simulator::reset({.free_memory = taken + (1 << 20), .taken_memory = taken});
        const auto backend = make_cuda_backend(trial.plan, 0);
        EXPECT_THAT(trial.engine(*backend, UINT64_MAX)->capacity(),
                    ::testing::AllOf(::testing::Ge(32), ::testing::Lt(300)));
        trial.expect_as_reference(*backend, 300);
    }
    simulator::reset({.free_memory = 300 << 10});
    EXPECT_THROW(trial.engine(*make_cuda_backend(trial.plan, 0), 1), GpuOutOfMemory);
}

TEST_F(Gpu, AutoPassesOverOldAndBusyDevicesAndSaysWhy) {
    const Code code = small_code();
    simulator::reset({.devices = {{.capability = 61}, {.is_busy = true}}});
    EXPECT_THAT(Decoder(code).backend(), ::testing::AllOf(StartsWith("cpu"), HasSubstr("sm_61"), HasSubstr("busy")));
    EXPECT_REFUSED(Decoder(code, {.resources = {"cuda"}}), "sm_61");
    simulator::reset({.devices = {{.is_busy = true}, {}}});
    EXPECT_THAT(Decoder(code).backend(), StartsWith("cuda (device 1"));
    EXPECT_TRUE(decodes(Decoder(code)));
    EXPECT_REFUSED(Decoder(code, {.resources = {.device = 0}}), "busy");
}

TEST_F(Gpu, AForkedChildFallsBackToTheCpuAndIsToldOfAnInheritedDecoder) {
    const Code code = small_code();
    const Decoder inherited(code);
    ASSERT_TRUE(decodes(inherited));
    const pid_t child = fork();
    if (child == 0) {
        const Decoder fresh(code);
        EXPECT_THAT(fresh.backend(), ::testing::AllOf(StartsWith("cpu"), HasSubstr("forked")));
        EXPECT_TRUE(decodes(fresh));
        const uint64_t waits = simulator::traffic().waits;
        EXPECT_THAT([&] { decodes(inherited); }, ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("spawn")));
        EXPECT_EQ(simulator::traffic().waits, waits);
        _exit(HasFailure() ? 1 : 0);
    }
    int status = -1;
    waitpid(child, &status, 0);
    EXPECT_EQ(status, 0);
    EXPECT_TRUE(decodes(inherited));
}

TEST_F(Gpu, NoFailureIsLeftForTheNextLaunch) {
    const Code code = small_code();
    simulator::reset({.taken_memory = size_t{1} << 30});
    EXPECT_REFUSED(Decoder(code, {.resources = {"cuda"}}), "use the cpu backend");
    EXPECT_EQ(cudaPeekAtLastError(), cudaSuccess);
    shuffle_threads(0);
    const Decoder decoder(code);
    ASSERT_NE(cudaSetDevice(7), cudaSuccess);
    EXPECT_TRUE(decodes(decoder));
}

TEST_F(Gpu, TheCallersDeviceIsCurrentAgainAfterEachCall) {
    simulator::reset({.devices = {{}, {}, {}}});
    cudaSetDevice(2);
    EXPECT_TRUE(decodes(Decoder(small_code(), {.resources = {.device = 1}})));
    int current = -1;
    cudaGetDevice(&current);
    EXPECT_EQ(current, 2);
}

TEST_F(Gpu, OnlyTheChosenDeviceGetsAContext) {
    simulator::reset({.devices = {{}, {}, {}}});
    EXPECT_TRUE(decodes(Decoder(small_code(), {.resources = {.device = 1}})));
    EXPECT_THAT(simulator::traffic().contexts, ::testing::ElementsAre(1));
    int current = -1;
    cudaGetDevice(&current);
    EXPECT_EQ(current, 0);
}

TEST_F(Gpu, ADriverThatIsOlderThanTheToolkitIsNamedWithItsCure) {
    simulator::reset({.devices = {{.capability = 89, .has_old_driver = true}}});
    EXPECT_THAT(Decoder(small_code()).backend(), ::testing::AllOf(StartsWith("cpu"), HasSubstr("newer than the driver"),
                                                                  HasSubstr("CUDAARCHS=89-real")));
}

TEST_F(Gpu, LongRecordsPinLittleMoreThanTheyAre) {
    simulator::reset({.free_memory = size_t{80} << 30});
    // The records are on their way when the first cycle looks for a stop.
    const Code code({.size = 8});
    const std::vector<uint8_t> records(size_t{129} * 1024 * code.num_checks() / 8);
    size_t pinned = 0;
    const auto poll = [&] {
        if (simulator::traffic().bytes_to_device < records.size()) return;
        pinned = simulator::pinned_in_use();
        EXPECT_LT(simulator::memory_in_use(), 4 * records.size());
        throw std::out_of_range("enough");
    };
    EXPECT_THROW(Decoder(code, {.resources = {.poll = poll}}).decode_batch(records, 1024), std::out_of_range);
    EXPECT_THAT(pinned, ::testing::AllOf(::testing::Ge(records.size()), ::testing::Le(2 * records.size())));
}

TEST_F(Gpu, AHostThatPinsNothingStillDecodes) {
    simulator::reset({.pinnable_memory = 0});
    const Trial trial(code_on("tetrahedral", 5), "", 0.02, 0.02, 3);
    trial.expect_as_reference(*make_cuda_backend(trial.plan, 0), 70);
}

}  // namespace
}  // namespace chromasweep
