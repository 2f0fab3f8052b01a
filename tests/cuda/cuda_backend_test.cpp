#include "kernels/backends/cuda_backend.h"

#include "chromasweep/study.h"
#include "host/formats/results_csv.h"
#include "kernels/backends/reference_backend.h"
#include "kernels/cuda/nvrtc.h"
#include "tests/cuda/gpu_test.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

/// Without shared memory, the sweep and belief stream through global memory. With it, they stay on the chip.
void expect_identical(const Trial& trial, size_t shots, uint64_t order = 0,
                      std::initializer_list<size_t> shared_bytes = {0, 163 << 10}) {
    for (size_t bytes : shared_bytes) {
        SCOPED_TRACE(bytes);
        shuffle_threads(order, bytes);
        trial.expect_as_reference(*make_cuda_backend(trial.plan, 0, {.shared_bytes = bytes}), shots);
    }
}

class EverySweepOption : public Gpu, public ::testing::WithParamInterface<size_t> {};

TEST_P(EverySweepOption, MatchesTheReference) {
    const Trial trial(code_on("bcc", 4), sweep_options(R"("max_steps": 40)")[GetParam()], 0.07);
    for (size_t shots : {1, 31, 33}) {
        for (uint64_t order = 0; order < 3; ++order) expect_identical(trial, shots, order);
    }
    expect_identical(trial, 1000, GetParam(), {0});
    // Room for the syndromes but not their frames: in rows, and by vertices.
    expect_identical(trial, 70, GetParam(), {2 << 10, 8 << 10});
    expect_identical(
        Trial(trial.code, sweep_options(R"("steps_per_cycle": 2, "max_steps": 20)")[GetParam()], 0.01, 0.02, 5), 33);
}

INSTANTIATE_TEST_SUITE_P(Gpu, EverySweepOption, ::testing::Range<size_t>(0, 8));

TEST_F(Gpu, AutomataMatchTheReference) {
    if (!nvrtc_problem().empty()) GTEST_SKIP() << nvrtc_problem();
    const auto square = code_on("square", 4, {Family::toric}), hexagonal = code_on("hexagonal", 3);
    expect_identical(probe_trial(square, R"({"max_steps": 30, "period": 1})", 0.06), 70, 1);
    expect_identical(probe_trial(hexagonal, R"({"max_steps": 12, "steps_per_cycle": 3})", 0.005, 4, 0.02), 33, 2);
    expect_identical(probe_trial(code_on("tetrahedral", 3), R"({"max_steps": 2, "then": "sweep"})", 0.05, 2), 33);
}

TEST_F(Gpu, TheBuiltInAutomataMatchTheReference) {
    if (!nvrtc_problem().empty()) GTEST_SKIP() << nvrtc_problem();
    const auto square = code_on("square", 3, {Family::toric});
    expect_identical(Trial(square, R"({"name": "pairing", "max_steps": 9})", 0.08), 33);
    expect_identical(Trial(square, R"({"name": "pairing", "max_steps": 2})", 0.04, 0.04, 2), 8);
    expect_identical(
        Trial(code_on("cubic", 3, {Family::toric}), R"({"name": "p-flip", "max_steps": 5})", 0.04, 0.04, 2), 8);
}

class EveryCard : public Gpu, public ::testing::WithParamInterface<size_t> {};

TEST_P(EveryCard, SweepsRowsOfAnySizeInAllDirections) {
    const std::string turning =
        R"({"period": 1, "max_steps": 18, "lift_color": )" + std::to_string(GetParam() % 4) + "}";
    for (const auto& [size, shots] : {std::pair{6, 37}, std::pair{10, 7}, std::pair{24, 2}}) {
        expect_identical(Trial(code_on("bcc", size), turning, 0.02), shots, 1, {GetParam() << 10});
    }
    expect_identical(Trial(code_on("tetrahedral", 21), turning, 0.02), 3, 1, {GetParam() << 10});
}

TEST_P(EveryCard, RunsBeliefAtSizeEight) {
    const Trial trial(code_on("bcc", 8), R"({"name": "belief-sweep", "iterations": 3})", 0.12);
    expect_identical(trial, 3, 1, {GetParam() << 10});
}

INSTANTIATE_TEST_SUITE_P(Gpu, EveryCard, ::testing::Values(64, 99, 163));

TEST_F(Gpu, RowsTakeSeveralNoisyCyclesInALaunch) {
    // The last launch has one measurement, some, and as many as it can.
    for (uint32_t cycles : {9, 11, 16}) {
        const Trial trial(code_on("bcc", 4), R"({"period": 1, "max_steps": 30})", 0.01, 0.01, cycles);
        expect_identical(trial, 35, cycles, {2 << 10, 64 << 10});
    }
    expect_identical(Trial(code_on("bcc", 6), "", 0.01, 0, 3), 9, 0, {64 << 10});
}

TEST_F(Gpu, WorkThatIsCutIntoShortLaunchesAndSlicesMatchesTheReference) {
    for (const Trial& trial :
         {Trial(code_on("bcc", 4), R"({"max_steps": 41})", 0.08),
          Trial(code_on("bcc", 4), R"({"max_steps": 20, "steps_per_cycle": 3})", 0.02, 0.02, 6),
          Trial(code_on("tetrahedral", 7), R"({"max_steps": 30})", 0.15),
          Trial(code_on("tetrahedral", 7), R"({"directions": "fixed"})", 0.15),
          Trial(code_on("tetrahedral", 5), R"({"name": "belief-sweep", "iterations": 30})", 0.03)}) {
        for (size_t bytes : {0, 2 << 10, 64 << 10}) {
            trial.expect_as_reference(*make_cuda_backend(trial.plan, 0, {bytes, 0, uint64_t{7} * 256}), 70);
        }
    }
}

TEST_F(Gpu, BeliefSweepMatchesTheReference) {
    const std::string decoder = R"({"name": "belief-sweep", "iterations": 3, "iterations_per_cycle": 2})";
    for (size_t shots : {1, 31, 33}) expect_identical(Trial(code_on("bcc", 4), decoder, 0.17), shots, shots);
    // With 4 KiB, the beliefs are on the chip and the messages are not.
    expect_identical(Trial(code_on("bcc", 4), decoder, 0.06, 0.06, 3), 33, 0, {0, 4 << 10, 64 << 10});
    expect_identical(Trial(code_on("rhombic", 4, {Family::toric}), decoder, 0.15), 33);
}

TEST_F(Gpu, BeliefWindowsMatchTheReference) {
    const std::string decoder = R"({"name": "belief-sweep", "iterations": 3, "iterations_per_cycle": 3, "window": 3})";
    expect_identical(Trial(code_on("bcc", 4), decoder, 0.1, 0.1, 5), 3, 1);
    const Trial erased(code_on("tetrahedral", 5), decoder, 0.05, 0.05, 5, 0.15);
    expect_identical(erased, 33);
    // With no cache to fit, a slice has only as many shots as fill the device.
    erased.expect_as_reference(*make_cuda_backend(erased.plan, 0, {.shared_bytes = 0, .l2_bytes = 0}), 100);
}

TEST_F(Gpu, SweepsThatRestOrGrowMatchTheReference) {
    expect_identical(Trial(code_on("bcc", 6), R"({"directions": "growing"})", 0.16), 33);
    expect_identical(
        Trial(code_on("cubic", 3, {Family::toric}), R"({"max_steps": 100000, "directions": "fixed"})", 0.0), 33);
    expect_identical(Trial(code_on("tetrahedral", 5), "belief-sweep", 0.05), 33);
}

TEST_F(Gpu, BoundariesMatchTheReference) {
    const auto code = code_on("tetrahedral", 7);
    for (const char* decoder :
         {"sweep", R"({"name": "belief-sweep", "iterations": 3, "iterations_per_cycle": 2, "descent": 2})"}) {
        expect_identical(Trial(code, decoder, 0.16), 70);
        expect_identical(Trial(code, decoder, 0.02, 0.02, 8), 33, 1);
    }
    const Lattice file = checked_lattice(shuffled(describe(*code->lattice.colex), 1));
    expect_identical(Trial(std::make_shared<CssCode>(make_code(file, {})), "", 0.1), 33);
}

TEST_F(Gpu, OwnRulesAndErasuresMatchTheReference) {
    for (const auto& code : {code_on("bcc", 4), code_on("tetrahedral", 5)}) {
        const std::string decoder = with_random_rule(code, 0.1, R"("max_steps": 12, )");
        expect_identical(Trial(code, decoder, 0.03), 33);
        expect_identical(Trial(code, decoder, 0.003, 0.01, 3), 33, 1);
    }
    const std::string belief = R"({"name": "belief-sweep", "iterations": 2, "iterations_per_cycle": 1})";
    for (double erasure : {0.1, 0.4})
        expect_identical(Trial(code_on("tetrahedral", 5), belief, 0.02, 0.02, 3, erasure), 33);
}

TEST_F(Gpu, OtherLatticesAndDenseNoiseMatchTheReference) {
    expect_identical(Trial(code_on("kuhn-4d", 5), R"({"max_steps": 20})", 0.01), 33);
    expect_identical(Trial(code_on("rhombic", 4, {Family::toric}), "", 0.02, 0.02, 4), 100);
    expect_identical(Trial(code_on("cubic", 3, {Family::toric}), "", 0.3), 100);
}

TEST_F(Gpu, CountsFromTheMiddleOfABlockMatchTheReference) {
    const Trial trial(code_on("cubic", 3, {Family::toric}), "", 0.1);
    const uint64_t first = (uint64_t{1} << 40) + 475;
    EXPECT_TRUE(trial.engine(*make_cuda_backend(trial.plan, 0), 600)->run(trial.noise, first, first + 1300) ==
                trial.engine(*make_reference_backend(trial.plan), 600)->run(trial.noise, first, first + 1300));
}

TEST_F(Gpu, IsWhatAutoTakesAndServesWholeStudies) {
    const Code code({.lattice = "cubic", .size = 3, .family = "toric"});
    EXPECT_THAT(Decoder(code).backend(), ::testing::StartsWith("cuda (device 0"));
    EXPECT_REFUSED(Decoder(code, {.resources = {.device = 1000}}), "there is no GPU 1000");
    const std::string config =
        R"({"code": {"lattice": "cubic", "family": "toric"}, "sizes": [3, 4], "noise": {"p": 0.1},
                                   "max_shots": 1500, "max_errors": 150, "seed": 1})";
    std::vector<std::vector<ResultRow>> results;
    for (const char* backend : {"cuda", "reference"}) {
        for (ResultRow& row : results.emplace_back(parse_results(run(config, {.resources = {backend}})).rows)) {
            row.seconds = 0;
        }
    }
    EXPECT_EQ(results[0], results[1]);
}

TEST_F(Gpu, DecodesTheLoopsOfAWholeMemoryWhileTheCpuHasThePoints) {
    const std::string lead = R"({"code": {"lattice": "tetrahedral"}, "sizes": 3, "max_shots": 70, "seed": 1, )";
    for (const char* rest :
         {R"("noise": {"p": 0.05, "q": 0.05, "erasure": 0.05, "cycles": 3, "pauli": [3, 1, 1]}})",
          R"("noise": {"p": 0.2, "pauli": "depolarizing"}, "decoder": "belief-sweep", "correlated": true})"}) {
        std::string messages;
        const auto counts = [&](const char* backend) {
            const RunOptions options{.resources = {backend},
                                     .on_message = [&](const std::string& text) { messages += text; }};
            return parse_results(run(lead + rest, options)).rows.at(0).custom_counts;
        };
        const auto found = counts("cuda");
        EXPECT_THAT(messages, ::testing::ContainsRegex("backend: cuda.*backend: cpu"));
        EXPECT_GT(found.at("z_errors"), 0);
        EXPECT_EQ(found, counts("reference"));
    }
}

}  // namespace
}  // namespace chromasweep
