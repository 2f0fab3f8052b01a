#include <gmock/gmock.h>

#include <map>
#include <random>
#include <sstream>

#include "host/studies/search.h"
#include "host/studies/setup.h"

namespace chromasweep {
namespace {

TEST(FaultList, GiveEachKindOfFaultItsRate) {
    const chromasweep::Setup setup(parse_config(R"({"code": {"lattice": "tetrahedral"}, "sizes": 3, "max_shots": 1,
        "noise": {"p": 0.48, "pauli": [1, 2, 5], "erasure": 0.2, "q": 0.3, "cycles": 2}})",
                                                {}),
                                   {"cpu", 1});
    const CodeScorer scorer(setup.build(3, 0), setup.noise(0.48, 0.3, 0.2, 2), {});
    constexpr int shots = 20000;
    RandomStream random{1};
    FaultList faults;
    std::map<std::string, double> counts;
    for (int shot = 0; shot < shots; ++shot) {
        scorer.rates().draw(random, 1, faults);
        std::istringstream words(scorer.describe(faults));
        for (std::string word; words >> word;) ++counts[word.substr(0, word.find_first_of("0123456789"))];
    }
    // There are 15 qubits in two cycles, and 18 and 4 checks in one.
    const std::map<std::string, double> expected{{"X", 30 * 0.06},  {"Y", 30 * 0.12},  {"Z", 30 * 0.30},
                                                 {"E", 30 * 0.05},  {"EX", 30 * 0.05}, {"EY", 30 * 0.05},
                                                 {"EZ", 30 * 0.05}, {"MX", 18 * 0.3},  {"MZ", 4 * 0.3}};
    EXPECT_EQ(counts.size(), expected.size());
    for (const auto& [kind, mean] : expected)
        EXPECT_NEAR(counts[kind], mean * shots, 4 * std::sqrt(mean * shots)) << kind;
}

TEST(Search, FindsAPlantedThresholdAnywhereFromAHundredthOfAPercentToNearlyHalf) {
    for (const double planted : {1e-4, 2.3e-3, 0.031, 0.18, 0.47}) {
        for (const uint32_t logicals : {1, 9}) {
            std::mt19937_64 random(logicals);
            std::map<std::pair<int, double>, CurvePoint> known;
            const auto measure = [&](std::vector<CurvePoint> points) {
                for (CurvePoint& point : points) {
                    const double x = 0.6 * std::log(point.p / planted) * point.size + (logicals == 1 ? -0.5 : 0.7);
                    const double rate = (1 - std::exp2(-1.0 * logicals)) * std::erfc(-x) / 2;
                    CurvePoint& sum = known[{point.size, point.p}];
                    point.errors = sum.errors +
                                   std::binomial_distribution(static_cast<int>(point.shots - sum.shots), rate)(random);
                    sum = point;
                }
                return points;
            };
            EXPECT_EQ(search_threshold({{8, 12, 16}, 0.003, 1e9, logicals}, measure), "") << planted;
            std::vector<CurvePoint> points;
            points.reserve(known.size());
            for (const auto& [place, point] : known) points.push_back(point);
            EXPECT_NEAR(fit_threshold(points).threshold.value_or(Estimate{}).value / planted, 1, 0.012) << planted;
        }
    }
}

}  // namespace
}  // namespace chromasweep
