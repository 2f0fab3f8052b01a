// The sweeps on codes with boundaries, and the growing schedule.
#include "kernels/backends/cpu_backend.h"
#include "kernels/plan/records.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

std::shared_ptr<const CssCode> without_coordinates(int distance) {
    const Lattice lattice = built_in_lattice("tetrahedral", distance);
    return std::make_shared<CssCode>(make_code(checked_lattice(shuffled(describe(*lattice.colex), 1)), {}));
}

TEST(Tetrahedral, CorrectsAllErrorsOfWeightOneAndTwoFromDistanceFive) {
    for (const char* decoder : {"sweep", "belief-sweep", R"({"descent": 1})"}) {
        SCOPED_TRACE(decoder);
        Trial(code_on("tetrahedral", 3), decoder, 0.05).expect_corrected_up_to(1);
        for (int d : {5, 7, 9}) Trial(code_on("tetrahedral", d), decoder, 0.05).expect_corrected_up_to(2);
        Trial(without_coordinates(7), decoder, 0.05).expect_corrected_up_to(2);
    }
}

TEST(Tetrahedral, EveryOkCorrectionHasItsSyndrome) {
    std::vector<std::string> decoders = sweep_options();
    decoders.insert(decoders.end(), {"belief-sweep", R"({"lift_color": 3, "descent": 2})"});
    for (const auto& code : {code_on("tetrahedral", 7), without_coordinates(7)}) {
        for (const std::string& decoder : decoders) {
            const Trial trial(code, decoder, 0.1);
            const std::vector<uint8_t> records = trial.syndromes(200);
            const Outcome outcome = trial.decode(*make_cpu_backend(trial.plan), records);
            EXPECT_THAT(outcome.status, ::testing::Contains(status_ok)) << decoder;
            EXPECT_THAT(outcome.status, ::testing::Each(::testing::Ne(status_invalid))) << decoder;
            for (size_t shot = 0; shot < 200; ++shot) {
                if (outcome.status[shot] != status_ok) continue;
                const auto bits = [&](const auto& all, size_t count) {
                    return unpack_bits(all, shot * record_bytes(count) * 8, count);
                };
                EXPECT_EQ(code->checks.times(bits(outcome.corrections, code->qubits())),
                          bits(records, code->checks.rows()));
            }
        }
    }
}

TEST(Tetrahedral, DecodesAsWellWithoutCoordinates) {
    const uint64_t with = Trial(code_on("tetrahedral", 11), "", 0.14).run(4096).errors;
    EXPECT_THAT(with, ::testing::AllOf(::testing::Gt(100), ::testing::Lt(300)));
    EXPECT_LT(Trial(without_coordinates(11), "", 0.14).run(4096).errors, with * 3 / 2);
}

TEST(Tetrahedral, RemembersItsSidesAfterErrorsHavePiledUp) {
    // After these cycles, each qubit is as likely flipped as not.
    EXPECT_LT(Trial(code_on("tetrahedral", 11), "sweep", 0.007, 0.007, 600).run(256).errors, 5);
    EXPECT_LT(Trial(code_on("tetrahedral", 11), "belief-sweep", 0.03, 0.03, 150).run(64).errors, 2);
}

TEST(Tetrahedral, HasCompiledGatesAtEveryVertexThatActs) {
    for (int d : {5, 7, 23}) {
        const Trial trial(code_on("tetrahedral", d), "", 0);
        for (size_t i = 0; i < trial.sweep_plan().compiled_rules.size(); ++i) {
            EXPECT_TRUE(trial.sweep_plan().compiled_rules[i] != 0 ||
                        trial.sweep_plan().sweep.stencils[i].future_edges == 0)
                << d;
        }
    }
}

TEST(GrowingSchedule, LengthensEveryFourthDirectionUpToThePeriod) {
    for (uint32_t period : {1, 2, 3, 9}) {
        const Schedule settings{.directions = 8, .period = period, .is_growing = true};
        for (uint32_t leg = 0, step = 0; leg < 60; ++leg) {
            for (const uint32_t end = step + std::min(period, 2 + leg / 4); step < end; ++step) {
                ASSERT_EQ(settings.leg_at(step).direction, leg % 8);
                ASSERT_EQ(settings.leg_at(step).end, end);
            }
        }
    }
}

TEST(GrowingSchedule, TakesFewerStepsOnBcc) {
    const auto steps = [](const char* decoder) { return Trial(code_on("bcc", 8), decoder, 0.1).run(256).steps; };
    EXPECT_LT(steps(R"({"directions": "growing"})"), steps("") * 3 / 4);
}

}  // namespace
}  // namespace chromasweep
