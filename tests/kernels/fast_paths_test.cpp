// Rows, watched frames, few shots and sleeping checks must change no result.
#include <fmt/format.h>

#include "tests/kernels/every_target.h"

namespace chromasweep {
namespace {

std::shared_ptr<const CssCode> code_of(const LatticeDescription& lattice) {
    return std::make_shared<CssCode>(make_code(checked_lattice(lattice), {}));
}

/// Returns the statuses.
std::vector<uint8_t> expect_identical_on(const Trial& trial, const std::vector<uint8_t>& records) {
    const Outcome expected = trial.decode(*make_reference_backend(trial.plan), records);
    on_every_target(trial, [&](const Backend& backend) { trial.expect_outcome(backend, records, expected); });
    return expected.status;
}

TEST(Rows, ServeSizesThatAreNoPowerOfTwoInAllDirectionsAndLiftColors) {
    for (int color = 0; color < 4; ++color) {
        const std::string decoder = fmt::format(R"({{"lift_color": {}, "period": 1, "max_steps": 26}})", color);
        const Trial trial(code_on("bcc", std::array{6, 10, 12, 14}[color]), decoder, 0.05);
        EXPECT_TRUE(trial.sweep_plan().has_rows() && trial.sweep_plan().has_watch());
        expect_identical(trial, color == 0 ? 140 : 13 - 3 * color);
    }
}

TEST(Rows, ServeASizeAboveThirtyTwo) {
    const Trial trial(code_on("bcc", 34), R"({"period": 1, "max_steps": 16})", 0.004);
    ASSERT_TRUE(trial.sweep_plan().has_rows());
    EXPECT_THAT(expect_identical_on(trial, trial.syndromes(2)), ::testing::Each(status_ok));
}

TEST(Rows, AreFoundInAFileHoweverItIsNumbered) {
    const LatticeDescription built_in = describe(*built_in_lattice("bcc", 6).colex);
    LatticeDescription reversed = built_in;
    std::ranges::reverse(reversed.simplices);
    std::ranges::reverse(reversed.colors);
    std::ranges::reverse(reversed.coordinates);
    for (uint32_t& vertex : reversed.simplices) vertex = static_cast<uint32_t>(built_in.colors.size()) - 1 - vertex;
    const Trial trial(code_of(reversed), "", 0.12);
    EXPECT_TRUE(trial.sweep_plan().has_rows());
    expect_identical(trial, 20);
    EXPECT_FALSE(Trial(code_of(shuffled_kuhn_torus({4, 8, 12}, 1)), "", 0.1).sweep_plan().has_rows());
}

TEST(Rows, ServeTheToricCodeAndUsersRules) {
    const Trial toric(code_on("bcc", 6, {Family::toric, 2}), "", 0.05);
    EXPECT_TRUE(toric.sweep_plan().has_rows());
    expect_identical(toric, 70);
    for (const auto& code : {code_on("bcc", 4), code_on("bcc", 10)}) {
        const Trial own(code, with_random_rule(code, 0.01, R"("period": 1, "max_steps": 24, )"), 0.01);
        EXPECT_TRUE(own.sweep_plan().has_rows());
        expect_identical(own, code->lattice.size == 4 ? 140 : 7);
    }
}

TEST(FewShots, HaveTheirCountsAndStatusesAlsoWhereOneRestrictionTimesOut) {
    for (const char* decoder :
         {R"({"max_steps": 14})", R"({"name": "belief-sweep", "iterations": 1, "max_steps": 6})"}) {
        const Trial trial(code_on("bcc", 4), decoder, 0.07);
        const auto reference = make_reference_backend(trial.plan);
        Counts total;
        for (uint64_t first = 0, shots = 1; first < 30 * block_shots; first += block_shots, shots = shots % 6 + 1) {
            const std::vector<Counts> counts = trial.engine(*reference, shots)->run(trial.noise, first, first + shots);
            total += counts[0];
            on_every_target(trial, [&](const Backend& backend) {
                EXPECT_TRUE(trial.engine(backend, shots)->run(trial.noise, first, first + shots) == counts);
            });
        }
        EXPECT_THAT(total.timeouts, ::testing::AllOf(::testing::Gt(0), ::testing::Lt(total.shots)));
        for (size_t shots : {1, 2, 5, 6}) expect_identical_on(trial, trial.syndromes(shots));
    }
    const Trial noisy(code_on("bcc", 6), "", 0.01, 0.01, 3);
    expect_identical_on(noisy, noisy.syndromes(1));
}

TEST(NoisyCycles, AreTheSameInRowsForFewShotsAndByVerticesForMany) {
    const Trial trial(code_on("bcc", 6), R"({"period": 1})", 0.02, 0.02, 10);
    for (size_t shots : {45, 140}) expect_identical(trial, shots);
}

TEST(WatchedFrames, GiveTheStatusesOfSyndromesThatNoErrorHas) {
    for (const auto& code : {code_on("bcc", 6), code_on("tetrahedral", 7), code_on("cubic", 4, {Family::toric})}) {
        for (const char* decoder : {"sweep", R"({"name": "belief-sweep", "iterations": 2})"}) {
            const Trial trial(code, decoder, 0.02);
            const size_t stride = record_bytes(code->checks.rows());
            std::vector<uint8_t> records = trial.syndromes(40);
            for (size_t shot = 0; shot < 40; shot += 2) records[shot * stride + shot % (stride - 1)] ^= 1 << shot % 7;
            const std::vector<uint8_t> status = expect_identical_on(trial, records);
            EXPECT_THAT(std::ranges::count(status, status_ok), ::testing::AllOf(::testing::Ge(15), ::testing::Lt(40)));
        }
    }
}

TEST(WatchedFrames, AreNotTrustedWhereALinkIsNoSphere) {
    // Two cones over a 3-torus. At their tips, a sum of faces without a boundary may have no lift.
    const LatticeDescription torus = describe(*built_in_lattice("bcc", 4).colex);
    LatticeDescription cones{4, {}, {}, {}, {}, {}};
    for (uint32_t tip = 0; tip < 2; ++tip) {
        for (auto corner = torus.simplices.begin(); corner != torus.simplices.end(); corner += 4) {
            cones.simplices.insert(cones.simplices.end(), corner, corner + 4);
            cones.simplices.push_back(static_cast<uint32_t>(torus.colors.size()) + tip);
        }
    }
    const auto is_always_solvable = [](const CssCode& code) {
        return make_lift_tables(code, make_restrictions(code, DecodeOn::original, 0)).is_always_solvable;
    };
    EXPECT_FALSE(is_always_solvable(*code_of(cones)));
    EXPECT_TRUE(is_always_solvable(*code_on("kuhn-4d", 5)));
}

TEST(SleepingChecks, LeaveTheBeliefsOfAllIterations) {
    expect_identical(Trial(code_on("bcc", 6), "belief-sweep", 0.2), 33);
    expect_identical(Trial(code_on("tetrahedral", 9), "belief-sweep", 0.15), 33);
    expect_identical(Trial(code_on("kuhn-4d", 5), R"({"name": "belief-sweep", "iterations": 9})", 0.05), 2);
    expect_identical(Trial(code_on("bcc", 4), R"({"name": "belief-sweep", "iterations_per_cycle": 30})", 0.02, 0.01, 4),
                     33);
}

}  // namespace
}  // namespace chromasweep
