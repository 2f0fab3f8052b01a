// How the host uses a GPU: its threads share engines, nobody spins, and the CPU takes over when memory runs out.
#include <cuda_runtime_api.h>
#include <fmt/format.h>

#include "host/rare/rare_study.h"
#include "host/studies/setup.h"
#include "kernels/backends/cuda_backend.h"
#include "tests/cuda/gpu_test.h"
#include "tests/cuda/simulator/simulator.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

std::string study_with(std::string_view noise, int shots = 64) {
    return fmt::format(
        R"({{"code": {{"family": "toric", "lattice": "cubic", "type": 2}}, "sizes": 3, "noise": {}, "max_shots": {}, "seed": 1}})",
        noise, shots);
}

constexpr std::string_view pauli_study =
    R"({"code": {"lattice": "kuhn-4d", "type": 2}, "sizes": 5, "noise": {"p": 0.01, "pauli": "depolarizing"}, "max_shots": 1})";

std::vector<uint64_t> errors_in(const std::string& config, const Resources& resources,
                                std::string* messages = nullptr) {
    const auto on_message = [&](const std::string& message) {
        if (messages) *messages += message + "\n";
    };
    std::vector<uint64_t> errors;
    for (const ResultRow& row : run_study(config, {.resources = resources, .on_message = on_message}))
        errors.push_back(row.errors);
    return errors;
}

TEST_F(Gpu, WhereTheHostListsFaultsAllItsThreadsWork) {
    const Resources resources{"cuda", 7};
    EXPECT_EQ(chromasweep::Setup(parse_config(pauli_study, {}), resources).threads(), 7);
    const Config config = parse_config(study_with(R"({"p": 0.1})"), {});
    EXPECT_EQ(chromasweep::Setup(config, resources, {}, true).threads(), 7);
    EXPECT_EQ(chromasweep::Setup(config, resources).threads(), engines_per_gpu);
}

TEST_F(Gpu, ManyThreadsOfRareShareTwoEnginesAndGetTheCpusEstimate) {
    const auto estimate = [](const Resources& resources) {
        const std::string config =
            R"({"code": {"lattice": "tetrahedral"}, "sizes": 3, "noise": {"p": 0.2}, "max_shots": 1, "seed": 1})";
        return estimate_rare(parse_config(config, {}), 4, {.resources = resources})[0].rate();
    };
    const double expected = estimate({"cpu", 1});
    EXPECT_EQ(estimate({"cuda", 1}), expected);
    const uint64_t streams = simulator::traffic().streams;
    shuffle_threads(0);
    EXPECT_EQ(estimate({"cuda", 4}), expected);
    EXPECT_EQ(simulator::traffic().streams, streams);
}

TEST_F(Gpu, NoWaitSpins) {
    errors_in(study_with(R"({"p": 0.1})"), {"cuda"});
    EXPECT_GT(simulator::traffic().waits, 0);
    EXPECT_EQ(simulator::traffic().spinning_waits, 0);
}

TEST_F(Gpu, ThePointsOfAStudyShareEngines) {
    const std::string points = R"({"p": {"from": 0.05, "to": 0.2, "points": 8}})";
    const std::string belief =
        study_with(points).insert(1, R"("decoder": {"name": "belief-sweep", "iterations": 3}, )");
    for (const std::string& config : {study_with(points), belief}) {
        shuffle_threads(0);
        EXPECT_EQ(errors_in(config, {"cuda"}), errors_in(config, {"cpu"}));
        EXPECT_LE(simulator::traffic().streams, 2 + engines_per_gpu);  // The probe and the tables have one each.
    }
}

TEST_F(Gpu, AutoFallsBackWhenMemoryRunsOutAfterTheProbe) {
    const std::string config = study_with(R"({"p": [0.1, 0.2]})");
    const simulator::Controls crowded{.free_memory = (size_t{1} << 30) + (100 << 10), .taken_memory = size_t{1} << 30};
    simulator::reset(crowded);
    ASSERT_EQ(probe_gpu(0), "");
    std::string messages;
    EXPECT_EQ(errors_in(config, {}, &messages), errors_in(config, {"cpu"}));
    EXPECT_THAT(messages, ::testing::HasSubstr("the CPU took over"));
    EXPECT_REFUSED(errors_in(config, {"cuda"}), "use the cpu backend");

    // Here another process takes the memory between two calls.
    shuffle_threads(0);
    const Code code({"tetrahedral", 3});
    const Decoder decoder(code);
    const std::vector<uint8_t> record{1, 0, 0};
    const std::vector<uint8_t> expected = decoder.decode_batch(record).qubits;
    EXPECT_THAT(decoder.backend(), ::testing::StartsWith("cuda"));
    simulator::reset({.taken_memory = size_t{1} << 30});
    std::vector<uint8_t> records(3 * size_t{5000});
    records[0] = 1;
    EXPECT_TRUE(std::ranges::equal(std::span<const uint8_t>(decoder.decode_batch(records).qubits).first(2), expected));
    EXPECT_THAT(decoder.backend(), ::testing::ContainsRegex("^cpu.*memory has run out"));
}

TEST_F(Gpu, ACopyFromPageableMemoryIsReadAsLateAsCudaAllows) {
    const auto copied = [](bool waits) {
        std::vector<uint32_t> source{1};
        uint32_t result = 0;
        void* on_device = nullptr;
        cudaStream_t stream = nullptr;
        cudaMalloc(&on_device, sizeof(result));
        cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
        cudaMemcpyAsync(on_device, source.data(), sizeof(result), cudaMemcpyHostToDevice, stream);
        if (waits) cudaStreamSynchronize(stream);
        source[0] = 2;
        cudaMemcpyAsync(&result, on_device, sizeof(result), cudaMemcpyDeviceToHost, stream);
        cudaStreamSynchronize(stream);
        cudaStreamDestroy(stream);
        cudaFree(on_device);
        return result;
    };
    EXPECT_EQ(std::pair(copied(true), copied(false)), std::pair(1U, 2U));
}

}  // namespace
}  // namespace chromasweep
