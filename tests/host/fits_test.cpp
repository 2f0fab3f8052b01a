#include "host/fits/families.h"
#include "host/fits/toric_estimate.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

/// Curves of a shape that the fit's polynomial does not hold exactly. `drift` moves the small sizes' crossing.
std::vector<CurvePoint> planted(double threshold, double low, double high, uint64_t seed, double drift = 0,
                                int shots = 5000) {
    std::mt19937_64 random(seed);
    std::vector<CurvePoint> points;
    for (int size : {8, 12, 16, 24}) {
        for (int i = 0; i < 9; ++i) {
            const double p = low + (high - low) * i / 8;
            const double x = 2.5 * (p - threshold + drift / size / size) * std::pow(size, 1 / 1.1);
            const double rate = 0.45 * std::erfc(0.2 - x);
            points.push_back({size, p, static_cast<double>(shots),
                              static_cast<double>(std::binomial_distribution<int>(shots, rate)(random))});
        }
    }
    return points;
}

TEST(Fit, IntervalCoversAPlantedThresholdNineteenTimesInTwenty) {
    int covered = 0;
    int nu_covered = 0;
    for (uint64_t seed = 0; seed < 200; ++seed) {
        const double threshold = 0.165 + 0.00005 * static_cast<double>(seed);
        const ScalingFit fit = fit_threshold(planted(threshold, 0.15, 0.19, seed));
        const Estimate found = fit.threshold.value_or(Estimate{});
        covered += std::abs(found.value - threshold) < 1.96 * found.error ? 1 : 0;
        nu_covered += std::abs(fit.nu.value - 1.1) < 1.96 * fit.nu.error ? 1 : 0;
    }
    RecordProperty("covered", covered);
    EXPECT_THAT(covered, ::testing::AllOf(::testing::Ge(182), ::testing::Le(198)));
    EXPECT_GE(nu_covered, 180);
}

TEST(Fit, SaysWhyThereIsNoCrossing) {
    EXPECT_THAT(fit_threshold(planted(0.2, 0.15, 0.19, 1)).reason, ::testing::HasSubstr("add higher p"));
    EXPECT_THAT(fit_threshold(planted(0.14, 0.15, 0.19, 1)).reason, ::testing::HasSubstr("add lower p"));
    EXPECT_THAT(fit_threshold({{8, 0.1, 100, 0}, {8, 0.2, 100, 0}, {12, 0.1, 100, 0}, {12, 0.2, 100, 0}}).reason,
                ::testing::HasSubstr("do not differ"));
    EXPECT_THAT(fit_threshold({{8, 0.1, 99, 99}, {8, 0.2, 99, 99}, {12, 0.1, 99, 98}, {12, 0.2, 99, 99}}).reason,
                ::testing::HasSubstr("every shot fails; add lower p"));
    EXPECT_THAT(fit_threshold({{8, 0.1, 100, 3}}).reason, ::testing::HasSubstr("two sizes"));
}

TEST(Fit, NeedsTheTwoLargestSizesToCross) {
    const std::vector<CurvePoint> points = planted(0.17, 0.15, 0.19, 1);
    const auto with_largest = [&](double shift, size_t count) {
        std::vector<CurvePoint> all(points.begin(), points.end() - 9);
        const std::vector<CurvePoint> other = planted(0.17 + shift, 0.15, 0.19, 2);
        for (size_t i = 0; i < count; ++i)
            all.push_back({24, other[18 + i].p, other[18 + i].shots, other[18 + i].errors});
        return fit_threshold(all);
    };
    // L=24 is L=16 moved to the left. It crosses L=8, but is worse than L=16 everywhere.
    EXPECT_THAT(with_largest(-0.004, 9).reason, ::testing::HasSubstr("the two largest sizes, 16 and 24, do not cross"));
    EXPECT_FALSE(with_largest(-0.004, 4).threshold);
    EXPECT_TRUE(with_largest(0.004, 2).threshold);
}

TEST(Fit, KeepsAPointWithoutErasuresOnItsCurve) {
    std::vector<ResultRow> rows;
    for (const char* noise : {"", R"(,"erasure":0.1)", R"(,"erasure":0.2)"})
        rows.push_back({100, 10, 0, 0, "mwpm", noise, std::string(R"({"size":8,"p":0.01,"q":0)") + noise + "}", {}});
    std::vector<std::string> warnings;
    for (; rows.size() > 1; rows.pop_back()) {
        const std::vector<FamilyFit> fits = fit_families(rows, warnings);
        ASSERT_EQ(fits.size(), 1);
        EXPECT_EQ(std::pair(fits[0].variable, fits[0].points.size()), std::pair(std::string("erasure"), rows.size()));
    }
}

TEST(Fit, ChoosesAWindowFromAWideRange) {
    const ScalingFit fit = fit_threshold(planted(0.17, 0.09, 0.25, 1));
    EXPECT_NEAR(fit.threshold.value_or(Estimate{}).value, 0.17, 0.002);
    EXPECT_LT(fit.window.size(), 30);
}

TEST(Fit, ShowsDrift) {
    const ScalingFit fit = fit_threshold(planted(0.16, 0.15, 0.19, 1, 0.9, 500000));
    EXPECT_TRUE(fit.is_poor);
    EXPECT_GT(fit.crossings[0].p.value_or(0), fit.crossings[2].p.value_or(1) + 0.005);
}

TEST(Fit, GivesNoThresholdFarFromWhereTheLargestSizesCross) {
    // The sweep on bcc under circuit noise.
    const double errors[3][5] = {{0, 3, 63, 474, 1428}, {0, 0, 5, 191, 1516}, {0, 0, 1, 381, 1940}};
    std::vector<CurvePoint> points(15);
    for (int i = 0; i < 15; ++i) points[i] = {4 + i / 5 * 2, 0.0005 + i % 5 * 0.0002, 2000, errors[i / 5][i % 5]};
    EXPECT_THAT(fit_threshold(points).reason, ::testing::HasSubstr("drift too far"));
}

TEST(Fit, LeavesOutTheSmallestSizeIfOnlyThatIsFarFromTheOthers) {
    std::vector<CurvePoint> points = planted(0.16, 0.14, 0.2, 1, 0, 3000);
    std::erase_if(points, [](const CurvePoint& point) { return point.size == 8 || point.size == 12; });
    for (const CurvePoint& point : planted(0.115, 0.14, 0.2, 2, 0, 10000000)) {
        if (point.size == 8) points.push_back(point);
    }
    const ScalingFit fit = fit_threshold(points);
    EXPECT_THAT(fit.left_out, ::testing::ElementsAre(8));
    EXPECT_NEAR(fit.threshold.value_or(Estimate{}).value, 0.16, 0.003);
}

TEST(Fit, ExtrapolatesTheSustainableThreshold) {
    std::vector<CyclesThreshold> thresholds;
    for (double cycles : {1, 4, 16, 64, 256}) {
        thresholds.push_back({cycles, {0.015 + 0.16 * std::pow(cycles, -0.9), 1e-4}});
    }
    EXPECT_NEAR(sustainable_threshold(thresholds).value_or(Estimate{}).value, 0.015, 1e-6);
    thresholds.resize(2);
    EXPECT_FALSE(sustainable_threshold(thresholds));
}

TEST(Fit, DeclinesASeriesThatHasNotBegunToLevelOff) {
    std::vector<CyclesThreshold> falling{
        {1, {0.2449, 4e-4}}, {4, {0.1161, 2e-4}}, {16, {0.0896, 2e-4}}, {64, {0.0796, 1e-4}}};
    EXPECT_FALSE(sustainable_threshold(falling));
    falling.insert(falling.end(), {{256, {0.0761, 1e-4}}, {1024, {0.0750, 2e-4}}});
    EXPECT_THAT(sustainable_threshold(falling).value_or(Estimate{}).value,
                ::testing::AllOf(::testing::Gt(0.073), ::testing::Lt(0.075)));
    const std::vector<CyclesThreshold> level{{128, {0.01619, 2e-5}}, {256, {0.01549, 2e-5}}, {1024, {0.01489, 1e-5}}};
    EXPECT_TRUE(sustainable_threshold(level));
}

TEST(Fit, TellsFamiliesWithQEqualToPFromThoseWithFixedQ) {
    std::vector<ResultRow> rows;
    for (const char* noise : {R"("p":0.1,"q":0.1)", R"("p":0.2,"q":0.2)", R"("p":0.2,"q":0.1)", R"("p":0.3,"q":0.1)"}) {
        rows.push_back({100, 10, 0, 0, "sweep", noise, std::string(R"({"size":8,)") + noise + "}", {}});
    }
    std::vector<std::string> warnings;
    const std::vector<FamilyFit> fits = fit_families(rows, warnings);
    ASSERT_EQ(fits.size(), 2);
    EXPECT_EQ(fits[0].metadata, R"({"q":0.1})");
    EXPECT_EQ(fits[0].points.size(), 3);
    EXPECT_EQ(fits[1].metadata, R"({"q":"p"})");
    EXPECT_EQ(fits[1].points.size(), 2);
}

TEST(ToricEstimate, GivesThePapersFigures) {
    EXPECT_NEAR(estimate_threshold(*code_on("bcc", 4, {Family::color, 1}),
                                   {{0b0011, 0.0295}, {0b0101, 0.058}, {0b1001, 0.058}}),
                0.0075, 5e-5);
    EXPECT_NEAR(color_code_noise(*built_in_lattice("bcc", 4).colex, 0b0111, 0.2275), 0.131, 5e-4);
    EXPECT_NEAR(color_code_noise(*built_in_lattice("square-octagon", 4).colex, 0b011, 0.177), 0.098, 5e-4);
    EXPECT_REFUSED(estimate_threshold(*code_on("bcc", 4), {{0b0111, 0.2}}), "each of the 3 sets of 3 colors");
}

}  // namespace
}  // namespace chromasweep
