// What only the simulator can show: traffic, failing calls, and that it catches planted bugs.
#include "chromasweep/decoder.h"
#include "host/automata/probe_automaton.h"
#include "host/memory_experiments/self_check.h"
#include "kernels/backends/cuda_backend.h"
#include "kernels/backends/reference_backend.h"
#include "kernels/cuda/nvrtc.h"
#include "tests/cuda/gpu_test.h"
#include "tests/cuda/probes.h"
#include "tests/cuda/simulator/simulator.h"
#include "tests/support/trial.h"

namespace chromasweep {

void shuffle_threads(uint64_t seed, size_t shared_bytes) {
    simulator::reset({.seed = seed, .devices = {{.shared_bytes = shared_bytes}}});
}

void Gpu::SetUp() {
    shuffle_threads(0);
}

namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

simulator::Traffic traffic_of(const Trial& trial, size_t shots, size_t shared_bytes) {
    shuffle_threads(0, shared_bytes);
    const auto backend = make_cuda_backend(trial.plan, 0);
    const auto engine = trial.engine(*backend, shots);
    simulator::reset({.devices = {{.shared_bytes = shared_bytes}}, .counts_accesses = true});
    engine->run(trial.noise, 0, shots);
    return simulator::traffic();
}

TEST_F(Gpu, ARunSendsBackOnlyCountsAndPacksUnfinishedShots) {
    const Trial trial(code_on("bcc", 4), "", 0.12);
    const simulator::Traffic traffic = traffic_of(trial, 256, 0);
    EXPECT_EQ(traffic.of("FlipVertex").launches, 128);
    EXPECT_EQ(traffic.of("memcpy").launches, 0);
    EXPECT_GE(traffic.of("GatherLanes").launches, 2);
    EXPECT_GE(traffic.of("DeviceSelect").launches, 7);
    EXPECT_LT(traffic.waits, 32);
    EXPECT_LT(traffic.bytes_to_host, 128);
    EXPECT_EQ(traffic.bytes_to_device, trial.noise.qubit_flips.cumulative.size() * 8);
}

TEST_F(Gpu, OnTheChipABatchWaitsOnceAndMovesAFractionOfTheSectors) {
    for (const auto& [trial, shots] :
         {std::pair{Trial(code_on("bcc", 4), "", 0.1), 256},
          std::pair{Trial(code_on("rhombic", 4, {Family::toric}), "belief-sweep", 0.2), 64}}) {
        const simulator::Traffic resident = traffic_of(trial, shots, 163 << 10);
        const simulator::Traffic streaming = traffic_of(trial, shots, 0);
        EXPECT_EQ(resident.waits, 1);
        EXPECT_LT(resident.of("").sectors, streaming.of("").sectors / 2);
        EXPECT_EQ(resident.of("").local_bytes + streaming.of("chromasweep").local_bytes, 0);
    }
}

TEST_F(Gpu, TheLargestRowsStayOnTheSmallestCard) {
    const Trial trial(code_on("bcc", 32), R"({"period": 1, "max_steps": 12})", 0.003);
    const simulator::Traffic traffic = traffic_of(trial, 1, 64 << 10);
    EXPECT_EQ(std::pair(traffic.of("sweep_rows").launches, traffic.waits), std::pair(1UL, 1UL));
    shuffle_threads(0, 64 << 10);
    const std::vector<uint8_t> records = trial.syndromes(1);
    const Outcome expected = trial.decode(*make_reference_backend(trial.plan), records);
    EXPECT_THAT(expected.status, ::testing::ElementsAre(status_ok));
    trial.expect_outcome(*make_cuda_backend(trial.plan, 0), records, expected);
}

TEST_F(Gpu, ANoisyCycleInRowsTakesLittleOverThreeLaunches) {
    const auto launches = [](uint32_t cycles) {
        return traffic_of(Trial(code_on("bcc", 4), "", 0.01, 0.01, cycles), 32, 64 << 10).of("").launches;
    };
    EXPECT_EQ(launches(18) - launches(2), 16 * 3 + 2);
}

TEST_F(Gpu, BeliefStopsAtItsFixedPointOnEveryPath) {
    for (size_t bytes : {0, 4 << 10, 64 << 10}) {
        const auto instructions = [&](const std::string& iterations) {
            const Trial trial(code_on("bcc", 4), R"({"name": "belief-sweep", "iterations": )" + iterations + "}", 0.03);
            return static_cast<double>(traffic_of(trial, 8, bytes).of("").instructions);
        };
        EXPECT_NEAR(instructions("200") / instructions("20"), 1, 0.02);
    }
}

TEST_F(Gpu, NoLaunchGrowsWithTheShotsOrTheStepsThatAreAllowed) {
    // On a device of two multiprocessors, with launches of 20 steps, and shots that never come clean.
    const auto longest = [](const std::shared_ptr<const CssCode>& code, const std::string& decoder, const char* kernel,
                            size_t shots) {
        const Trial trial(code, decoder, 0.24);
        simulator::reset({.devices = {{.multiprocessors = 2}}, .counts_accesses = true});
        trial.engine(*make_cuda_backend(trial.plan, 0, {.launch_updates = uint64_t{20} * 256}), shots)
            ->run(trial.noise, 0, shots);
        return static_cast<double>(simulator::traffic().of(kernel).longest_launch);
    };
    for (const auto& [code, kernel] : {std::pair{code_on("bcc", 4), "sweep_rows"},
                                       std::pair{code_on("cubic", 4, {Family::toric}), "sweep_vertices"}}) {
        const double full = longest(code, R"({"period": 1, "max_steps": 20})", kernel, 64);
        EXPECT_NEAR(longest(code, R"({"period": 1, "max_steps": 100})", kernel, 256) / full, 1, 0.3);
    }
    const std::string belief = R"({"name": "belief-sweep", "iterations": 15, "max_steps": 1})";
    const auto code = code_on("cubic", 4, {Family::toric});
    EXPECT_NEAR(longest(code, belief, "iterate_resident", 96) / longest(code, belief, "iterate_resident", 16), 1, 0.3);
}

TEST_F(Gpu, StreamingTakesSlicesThatFitTheCache) {
    const auto code = code_on("cubic", 4, {Family::toric});
    const std::string belief = R"({"name": "belief-sweep", "iterations": 2, "max_steps": 3})";
    for (const auto& [trial, kernel] : {std::pair{Trial(code, belief, 0.1), "AgeBeliefs"},
                                        std::pair{Trial(code, R"({"max_steps": 3})", 0.1), "ReadVertex"}}) {
        const auto launches_with = [&](int l2_bytes) {
            simulator::reset({.devices = {{.multiprocessors = 1, .shared_bytes = 0, .l2_bytes = l2_bytes}}});
            trial.engine(*make_cuda_backend(trial.plan, 0), 1024)->run(trial.noise, 0, 1024);
            return simulator::traffic().of(kernel).launches;
        };
        const uint64_t whole = launches_with(40 << 20);
        EXPECT_GT(launches_with(16 << 10), whole);
        trial.expect_as_reference(*make_cuda_backend(trial.plan, 0), 1024);
    }
}

TEST_F(Gpu, TheSelfCheckLaunchesEveryKernel) {
    EXPECT_EQ(check_backends(0).back().outcome, BackendCheck::Outcome::agrees);
    const simulator::Traffic traffic = simulator::traffic();
    const std::vector<std::string> kernels = simulator::kernels_beside("sweep_rows");
    EXPECT_GT(kernels.size(), 30);
    for (const std::string& kernel : kernels) {
        // CUB only asks for the attributes of this one.
        EXPECT_TRUE(traffic.kernels.contains(kernel) || kernel.find("EmptyKernel") != std::string::npos) << kernel;
    }
}

TEST_F(Gpu, TheSelfCheckFillsBlocks) {
    const BackendCheck check = check_backends(1).back();
    EXPECT_EQ(check.outcome, BackendCheck::Outcome::agrees) << check.reason;
    for (const char* kernel : {"sweep_rows", "iterate_resident", "iterate_window_resident"})
        EXPECT_EQ(simulator::traffic().of(kernel).block_threads, 1024) << kernel;
}

TEST_F(Gpu, NoThreadWalksAWholeSideOrCode) {
    const auto longest = [](int distance, const char* kernel) {
        const Trial trial(code_on("tetrahedral", distance), R"({"descent": 1})", 0.01);
        return static_cast<double>(traffic_of(trial, 1, 64 << 10).of(kernel).longest_thread);
    };
    // A side has 91 and 19 qubits, and the code 671 and 65.
    EXPECT_LT(longest(11, "LiftSide") / longest(5, "LiftSide"), 3);
    EXPECT_LT(longest(11, "KeepLighter"), 4 * 671);
}

TEST_F(Gpu, AnAutomatonOnTheChipTakesAllStepsInOneLaunch) {
    if (!nvrtc_problem().empty()) GTEST_SKIP() << nvrtc_problem();
    const Trial trial = probe_trial(code_on("square", 4, {Family::toric}), R"({"max_steps": 20})", 0.3);
    EXPECT_EQ(traffic_of(trial, 32, 64 << 10).of("automaton_on_chip").launches, 1);
    EXPECT_EQ(traffic_of(trial, 32, 0).of("automaton_settle").launches, 20);
}

TEST_F(Gpu, WithoutNvrtcAnAutomatonTakesTheCpuAndSaysWhy) {
    const Code code({.lattice = "triangular", .size = 3});
    const std::string decoder = probe_automaton().decoder_for(code);
    setenv("CHROMASWEEP_NVRTC", "no-such-library.so", 1);  // NOLINT(concurrency-mt-unsafe): there is one thread.
    EXPECT_THAT(Decoder(code, {.decoder = decoder}).backend(), ::testing::ContainsRegex("^cpu.*needs NVRTC"));
    EXPECT_REFUSED(Decoder(code, {.decoder = decoder, .resources = {"cuda"}}), "no-such-library.so");
    unsetenv("CHROMASWEEP_NVRTC");  // NOLINT(concurrency-mt-unsafe)
}

TEST_F(Gpu, NoiseAndRecordsMoveWholeSectors) {
    const Trial trial(code_on("bcc", 4), "", 0.05);
    const simulator::KernelCounts noise = traffic_of(trial, 256, 163 << 10).of("add_sparse_flips");
    EXPECT_LT(32 * noise.sectors, 2 * noise.bytes);
    simulator::reset({.counts_accesses = true});
    trial.decode(*make_cuda_backend(trial.plan, 0), trial.syndromes(256));
    const simulator::KernelCounts records = simulator::traffic().of("pack_tiled");
    EXPECT_LT(32 * records.sectors, 2 * records.bytes);
}

TEST_F(Gpu, TheSimulatorCountsSectorsAndBanks) {
    for (const auto& [stride, sectors, conflicts] :
         {std::tuple{1, 4, 0}, std::tuple{2, 8, 1}, std::tuple{32, 32, 31}}) {
        simulator::reset({.counts_accesses = true});
        gpu::probe_strides(stride);
        const simulator::KernelCounts counts = simulator::traffic().of("stride_through");
        EXPECT_THAT(counts.instructions, ::testing::AllOf(::testing::Gt(5), ::testing::Lt(32)));  // One warp's.
        EXPECT_EQ(std::tuple(counts.sectors, counts.bytes, counts.bank_conflicts), std::tuple(sectors, 128, conflicts));
    }
}

TEST_F(Gpu, TheSimulatorCatchesAMissingWaitAndAMissingBarrier) {
    const auto cuda_outcome = [] { return check_backends(0).back().outcome; };
    simulator::reset({.drops_waits = true});
    EXPECT_EQ(cuda_outcome(), BackendCheck::Outcome::fails);
    // Only the resident sweep has a second barrier here.
    const Trial trial(code_on("bcc", 4), "", 0.1);
    const std::vector<uint8_t> records = trial.syndromes(32);
    const auto decode = [&](int dropped_barrier) {
        simulator::reset({.dropped_barrier = dropped_barrier});
        try {
            return trial.decode(*make_cuda_backend(trial.plan, 0), records);
        } catch (const std::runtime_error&) {
            return Outcome{};
        }
    };
    EXPECT_TRUE(decode(100) == decode(-1));
    EXPECT_FALSE(decode(1) == decode(-1));
}

TEST_F(Gpu, AFailedCallIsAnExceptionThatNamesIt) {
    const Trial trial(code_on("cubic", 3, {Family::toric}), "", 0.1);
    for (const char* call :
         {"cudaInitDevice", "cudaMalloc", "cudaMemGetInfo", "cudaStreamCreateWithFlags", "cudaMallocHost",
          "cudaMemcpyAsync", "cudaMemsetAsync", "cudaEventSynchronize", "cudaLaunchKernel"}) {
        simulator::reset({.failing_call = call});
        EXPECT_THAT(
            [&] { trial.engine(*make_cuda_backend(trial.plan, 0), 1)->run(trial.noise, 0, 1); },
            ThrowsMessage<std::runtime_error>(HasSubstr(call == std::string("cudaLaunchKernel") ? "AddNoise" : call)));
    }
}

TEST_F(Gpu, IndicesAreRightPastTwoToThe32Words) {
    simulator::reset({.free_memory = size_t{64} << 30});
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
