// Belief propagation over a window of cycles.
#include "tests/kernels/every_target.h"

namespace chromasweep {
namespace {

std::string with_window(int window, const std::string& more = "") {
    return R"({"name": "belief-sweep", "window": )" + std::to_string(window) + more + "}";
}

TEST(BeliefWindow, EveryTargetMatchesTheReference) {
    const std::string brief = R"(, "iterations": 5, "iterations_per_cycle": 4)";
    // The ring is never full, just full, and gone round twice.
    for (uint32_t cycles : {2, 3, 7})
        expect_identical(Trial(code_on("bcc", 4), with_window(3, brief), 0.11, 0.11, cycles), 33);
    expect_identical(Trial(code_on("tetrahedral", 7), with_window(2, brief), 0.05, 0.08, 4, 0.15), 33);
    expect_identical(Trial(code_on("rhombic", 4, {Family::toric}), with_window(4, brief), 0.06, 0.06, 6), 33);
}

TEST(BeliefWindow, SureBeliefsOnQubitsWithTenChecksStayWithinSixteenBits) {
    // The reference has wider integers, and would part from a backend that overflows. This window has the largest
    // gains.
    const std::string decoder = with_window(6, R"(, "iterations": 3, "iterations_per_cycle": 4)");
    expect_identical(Trial(code_on("kuhn-4d", 5), decoder, 1e-4, 1e-4, 3), 1);
}

TEST(BeliefWindow, ChangesNothingInASinglePerfectCycle) {
    const Trial plain(code_on("bcc", 4), "belief-sweep", 0.24), windowed(plain.code, with_window(3), 0.24);
    const std::vector<uint8_t> records = plain.syndromes(64);
    EXPECT_TRUE(plain.decode(*make_cpu_backend(plain.plan), records) ==
                windowed.decode(*make_cpu_backend(windowed.plan), records));
}

TEST(BeliefWindow, ALongerOneFailsLess) {
    const auto failures = [](int window, double p, double erasure) {
        return Trial(code_on("bcc", 4), with_window(window), p, p, 24, erasure).run(128).errors;
    };
    EXPECT_LT(2 * failures(2, 0.08, 0), failures(1, 0.08, 0));
    EXPECT_LT(failures(4, 0.09, 0), failures(2, 0.09, 0));
    EXPECT_LT(2 * failures(3, 0.07, 0.2), failures(1, 0.07, 0.2));
}

TEST(BeliefWindow, HasALimit) {
    EXPECT_REFUSED(Trial(code_on("bcc", 4), with_window(0), 0.1), "window");
    EXPECT_REFUSED(Trial(code_on("bcc", 4), with_window(17), 0.1), "16");
}

}  // namespace
}  // namespace chromasweep
