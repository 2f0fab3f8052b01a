#include "kernels/backends/cpu_backend.h"

#include <fmt/format.h>

#include "kernels/cuda/launch_shape.h"
#include "tests/kernels/every_target.h"

namespace chromasweep {
namespace {

class EverySweepOption : public ::testing::TestWithParam<size_t> {};

TEST_P(EverySweepOption, IsIdenticalOnEveryTarget) {
    expect_identical(Trial(code_on("bcc", 4), sweep_options()[GetParam()], 0.1), 531);
    expect_identical(Trial(code_on("bcc", 8), sweep_options()[GetParam()], 0.13), 9);
    expect_identical(
        Trial(code_on("bcc", 4), sweep_options(R"("steps_per_cycle": 2, "lift_color": 2)")[GetParam()], 0.01, 0.02, 7),
        70);
}

INSTANTIATE_TEST_SUITE_P(Cpu, EverySweepOption, ::testing::Range<size_t>(0, 8));

TEST(CpuBackend, BeliefSweepIsIdenticalOnEveryTarget) {
    expect_identical(Trial(code_on("bcc", 4), R"({"name": "belief-sweep", "iterations": 5})", 0.2), 531);
    expect_identical(Trial(code_on("bcc", 4), "belief-sweep", 0.3), 17);
    expect_identical(Trial(code_on("bcc", 4), "belief-sweep", 0.0), 1);
    expect_identical(Trial(code_on("bcc", 4), R"({"name": "belief-sweep", "iterations": 3})", 0.06, 0.06, 6), 45);
    expect_identical(Trial(code_on("rhombic", 4, {Family::toric}), "belief-sweep", 0.2), 45);
    expect_identical(Trial(code_on("kuhn-4d", 5), R"({"name": "belief-sweep", "iterations": 2})", 0.02), 3);
}

TEST(CpuBackend, LatticesThatOutgrowTheCacheAreIdenticalOnEveryTarget) {
    expect_identical(Trial(code_on("bcc", 14), "", 0.06), 2);
    expect_identical(Trial(code_on("bcc", 8), "", 0.01, 0.01, 4), 2);
    expect_identical(Trial(code_on("cubic", 24, {Family::toric}), "", 0.05), 2);
    expect_identical(Trial(code_on("bcc", 12), R"({"name": "belief-sweep", "iterations": 2})", 0.1), 2);
}

TEST(CpuBackend, BeliefsAtRestAreNotIteratedOn) {
    expect_identical(Trial(code_on("bcc", 4), "belief-sweep", 0.15), 70);
    // An engine polls in each iteration, and in each step of the sweep. So the sweep gets only one.
    const auto polls = [](int iterations) {
        const Trial trial(code_on("bcc", 4),
                          fmt::format(R"({{"name": "belief-sweep", "max_steps": 1, "iterations": {}}})", iterations),
                          0.05);
        std::vector<int> counts;
        on_every_target(trial, [&](const Backend& backend) {
            EngineOptions options = trial.options();
            options.poll = [&count = counts.emplace_back()] { ++count; };
            backend.make_engine(options)->run(trial.noise, 0, 64);
        });
        return counts;
    };
    EXPECT_THAT(polls(2), ::testing::Pointwise(::testing::Lt(), polls(40)));
    EXPECT_EQ(polls(400), polls(40));
}

TEST(CpuBackend, OtherLatticesAreIdenticalOnEveryTarget) {
    expect_identical(Trial(code_on("kuhn-4d", 5), "", 0.015), 40);
    expect_identical(Trial(code_on("cubic", 5, {Family::toric}), "", 0.02, 0.02, 5), 140);
    expect_identical(Trial(code_on("rhombic", 6, {Family::toric}), "", 0.15), 140);
    expect_identical(Trial(code_on("bcc", 6, {Family::toric, 2, 0b111}), "", 0.2), 40);
    expect_identical(
        Trial(std::make_shared<CssCode>(make_code(checked_lattice(shuffled_kuhn_torus({4, 8, 12}, 1)), {})), "", 0.08),
        40);
}

TEST(CpuBackend, BoundariesAndTheGrowingScheduleAreIdenticalOnEveryTarget) {
    const auto code = code_on("tetrahedral", 7);
    for (const char* decoder :
         {"sweep", "belief-sweep", R"({"descent": 3})", R"({"decode_on": "restricted", "rule": "greedy"})"}) {
        expect_identical(Trial(code, decoder, 0.16), 140);
        expect_identical(Trial(code, decoder, 0.02, 0.02, 20), 40);
    }
    expect_identical(Trial(code_on("tetrahedral", 25), "", 0.1), 2);
    const Lattice file = checked_lattice(shuffled(describe(*code->lattice.colex), 1));
    expect_identical(Trial(std::make_shared<CssCode>(make_code(file, {})), "", 0.03, 0.02, 4), 70);
    expect_identical(Trial(code_on("bcc", 6), R"({"directions": "growing"})", 0.15), 40);
}

TEST(CpuBackend, MatchingAndUnionFindAreIdenticalOnEveryTarget) {
    for (const char* decoder : {"mwpm", "union-find", R"({"decode_on": "original"})"}) {
        expect_identical(Trial(code_on("hexagonal", 9), decoder, 0.07), 531);
        expect_identical(Trial(code_on("square-octagon", 6), decoder, 0.02, 0.02, 5), 140);
    }
}

TEST(LaunchShape, StaysWithinCudasLimits) {
    for (uint32_t sites : {1U, 255U, 257U, static_cast<uint32_t>(max_qubits) * 10}) {
        for (uint32_t columns : {1U, 3U, 33U, most_gpu_words * Restrictions::copy_stride, most_gpu_words * 32}) {
            const LaunchShape shape(sites, columns);
            EXPECT_EQ(shape.block_columns * shape.block_sites, block_threads);
            EXPECT_LE(shape.grid_x, uint32_t{INT32_MAX});
            EXPECT_LE(shape.grid_y, 65535U);
            EXPECT_GE(uint64_t{shape.grid_x} * shape.block_sites, sites);
            EXPECT_LE(uint64_t{shape.grid_x} * shape.block_sites, UINT32_MAX);
            EXPECT_GE(shape.grid_y * shape.block_columns, columns);
        }
    }
}

TEST(LaunchShape, BatchesFitTheirMemoryAndTheBlocksOfShots) {
    EXPECT_EQ(words_that_fit(UINT64_MAX, UINT64_MAX), most_gpu_words);
    EXPECT_EQ(words_that_fit(100, UINT64_MAX), 96);
    EXPECT_EQ(words_that_fit(10, UINT64_MAX), 8);
    EXPECT_EQ(words_that_fit(0, UINT64_MAX), 0);
    EXPECT_EQ(words_that_fit(1000, 65), 4);
    EXPECT_EQ(words_that_fit(1000, 1000), 32);
}

}  // namespace
}  // namespace chromasweep
