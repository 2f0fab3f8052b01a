#include "kernels/sites/noise.h"

#include <numeric>

#include "tests/support/trial.h"

namespace chromasweep {
namespace {

std::vector<uint32_t> draw(const FlipDistribution& flips, uint64_t key, uint64_t group, uint32_t sites) {
    std::vector<uint32_t> words(sites);
    const scalar::AddNoise<uint32_t> kernel{
        {words.data(), sites, 1}, scalar::view_of(flips, flips.cumulative.data()), key, group, 1};
    for (uint32_t tile = 0; tile < scalar::noise_tiles(sites); ++tile) kernel(tile, 0);
    return words;
}

/// Within five standard deviations, and two counts for the rarest events.
void expect_binomial(double count, double trials, double p, const char* what) {
    EXPECT_NEAR(count, trials * p, 5 * std::sqrt(trials * p * (1 - p)) + 2) << what;
}

class Noise : public ::testing::TestWithParam<double> {};

TEST_P(Noise, HasTheRightRateInEveryLaneAndNoCorrelations) {
    const double p = GetParam();
    const FlipDistribution flips(p);
    constexpr uint32_t sites = 1000;  // Not a whole number of tiles.
    const uint32_t groups = p < 1e-3 ? 40000 : 400;
    std::vector<double> by_lane(32);
    std::vector<double> by_site(sites);
    std::map<std::string, double> pairs;
    double spread = 0;
    std::vector<uint32_t> previous = draw(flips, 1, groups, sites);
    for (uint32_t group = 0; group < groups; ++group) {
        const std::vector<uint32_t> words = draw(flips, 1, group, sites);
        const std::vector<uint32_t> other_key = draw(flips, 2, group, sites);
        double total = 0;
        for (uint32_t site = 0; site < sites; ++site) {
            const uint32_t word = words[site];
            if (word == 0) continue;
            for (uint32_t rest = word; rest != 0; rest &= rest - 1) ++by_lane[std::countr_zero(rest)];
            by_site[site] += std::popcount(word);
            total += std::popcount(word);
            // Each bit is in at most one pair of a kind, so the counts are binomial.
            pairs["lanes"] += std::popcount(word & word >> 1 & 0x55555555);
            if (site % 2) pairs["sites"] += std::popcount(word & words[site - 1]);
            if (site >= 500) pairs["tiles"] += std::popcount(word & words[site < 756 ? site - 256 : site - 756]);
            if (group % 2) pairs["groups"] += std::popcount(word & previous[site]);
            if (group % 2) pairs["keys"] += std::popcount(word & other_key[site]);
        }
        spread += std::pow(total - 32 * sites * p, 2);
        previous = words;
    }
    const double bits = 32.0 * sites * groups;
    expect_binomial(std::accumulate(by_lane.begin(), by_lane.end(), 0.0), bits, p, "rate");
    for (double count : by_lane) expect_binomial(count, bits / 32, p, "lane");
    for (double count : by_site) expect_binomial(count, bits / sites, p, "site");
    for (const char* kind : {"lanes", "sites", "tiles", "groups", "keys"}) {
        expect_binomial(pairs[kind], bits / 2, p * p, kind);
    }
    EXPECT_NEAR(spread / (bits * p * (1 - p)), 1, 0.3) << "the variance of a group's weight";
}

INSTANTIATE_TEST_SUITE_P(Rates, Noise, ::testing::Values(1e-6, 1e-4, 0.01, 0.1, 0.25, 0.26, 0.4, 0.5));

TEST(NoiseTable, FlipsABitAnOddNumberOfTimesWithProbabilityP) {
    for (double p : {1e-9, 1e-6, 0.01, 0.25}) {
        const FlipDistribution flips(p);
        long double odd = 0;
        uint64_t below = 0;
        for (size_t i = 0; i < flips.cumulative.size(); ++i) {
            const long double chance = std::ldexp(
                static_cast<long double>(flips.cumulative[i] - std::exchange(below, flips.cumulative[i])), -64);
            odd += chance * (1 - std::pow(1 - 2.0L / (tile_sites * 32), flips.least_draws + i)) / 2;
        }
        EXPECT_NEAR(static_cast<double>(odd), p, 0x1p-40);
    }
    EXPECT_THAT(draw(FlipDistribution(0), 1, 0, 300), ::testing::Each(0));
}

}  // namespace
}  // namespace chromasweep
