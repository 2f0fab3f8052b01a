#include "tests/kernels/every_target.h"

namespace chromasweep {
namespace {

void expect_as_reference_at_every_width(const Trial& trial, size_t shots) {
    on_every_target(trial, [&](const Backend& backend) { trial.expect_as_reference(backend, shots); });
}

TEST(OwnRule, TheExportedOneChangesNothing) {
    for (const auto& code : {code_on("bcc", 4), code_on("tetrahedral", 7), code_on("cubic", 3, {Family::toric})}) {
        const Trial exported(code, with_random_rule(code, 0), 0.1);
        EXPECT_EQ(exported.sweep_plan().compiled_rules, Trial(code, "", 0.1).sweep_plan().compiled_rules);
        EXPECT_TRUE(exported.run(500) == Trial(code, "", 0.1).run(500));
    }
}

TEST(OwnRule, WithAnyEntriesMatchesTheReference) {
    for (const auto& code : {code_on("bcc", 6), code_on("tetrahedral", 7), code_on("rhombic", 4, {Family::toric})}) {
        for (const auto& [share, trailing] : {std::pair{0.05, true}, std::pair{0.05, false}, std::pair{1.0, true}}) {
            const std::string decoder = with_random_rule(code, share, R"("max_steps": 40, )", trailing);
            expect_as_reference_at_every_width(Trial(code, decoder, 0.05), 70);
            // So few vertices act that the others sleep.
            expect_as_reference_at_every_width(Trial(code, decoder, 0.004), 3);
            expect_as_reference_at_every_width(Trial(code, decoder, 0.003, 0.01, 4), 33);
        }
    }
    const auto large = code_on("kuhn-4d", 5, {Family::toric});
    expect_as_reference_at_every_width(Trial(large, with_random_rule(large, 0.01, R"("max_steps": 6, )"), 0.01), 9);
}

TEST(OwnRule, OneExportedAtAnySizeServesTheOthers) {
    const std::string decoder = with_random_rule(code_on("tetrahedral", 21), 0.1);
    for (int size = 3; size < 16; size += 2) {
        const Trial trial(code_on("tetrahedral", size), decoder, 0.1);
        EXPECT_TRUE(std::ranges::any_of(trial.sweep_plan().sweep.stencils, &SweepStencil::is_own));
    }
}

TEST(Erasures, MatchTheReference) {
    const std::string belief = R"({"name": "belief-sweep", "iterations": 4, "iterations_per_cycle": 2})";
    expect_as_reference_at_every_width(Trial(code_on("bcc", 4), belief, 0.05, 0, 1, 0.3), 70);
    expect_as_reference_at_every_width(Trial(code_on("tetrahedral", 5), belief, 0.02, 0.02, 3, 0.1), 70);
    for (const char* decoder : {"mwpm", "union-find", "concatenated", "belief-concatenated"}) {
        expect_as_reference_at_every_width(
            Trial(code_on("hexagonal", 6, {Family::color, 1}), decoder, 0.01, 0.01, 3, 0.05), 70);
    }
}

TEST(Erasures, FlipHalfOfTheErasedQubits) {
    // The sweep is not told of them, so it must fail as under flips of half the rate.
    const auto code = code_on("bcc", 4);
    const auto erased = static_cast<double>(Trial(code, "", 0, 0, 1, 0.32).run(8192).errors);
    const auto flipped = static_cast<double>(Trial(code, "", 0.16).run(8192).errors);
    EXPECT_GT(flipped, 1000);
    EXPECT_NEAR(erased, flipped, 4 * std::sqrt(2 * flipped));
}

}  // namespace
}  // namespace chromasweep
