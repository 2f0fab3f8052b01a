#include "host/automata/probe_automaton.h"
#include "host/decoders/automaton_rows.h"
#include "host/formats/automaton_file.h"
#include "kernels/automaton/cpu_schedule.h"
#include "tests/kernels/every_target.h"

namespace chromasweep {
namespace {

TEST(Automata, EveryTargetMatchesTheReference) {
    const auto square = code_on("square", 4, {Family::toric}), hexagonal = code_on("hexagonal", 3);
    for (const size_t shots : {1, 700}) {
        expect_identical(probe_trial(square, R"({"max_steps": 40, "period": 1})", 0.06), shots);
    }
    expect_identical(probe_trial(hexagonal, R"({"max_steps": 30, "steps_per_cycle": 3})", 0.005, 4, 0.02), 200);
    expect_identical(probe_trial(code_on("tetrahedral", 5), R"({"max_steps": 20})", 0.01), 70);
}

TEST(Automata, AnotherDecoderTakesWhatIsLeft) {
    const auto triangular = code_on("triangular", 5);
    const Trial chained = probe_trial(triangular, R"({"max_steps": 1, "then": "concatenated"})", 0.05);
    EXPECT_GT(probe_trial(triangular, R"({"max_steps": 1})", 0.05).run(512).timeouts, 50);
    EXPECT_EQ(chained.run(512).timeouts, 0);
    expect_identical(chained, 600);
    expect_identical(probe_trial(code_on("tetrahedral", 3), R"({"max_steps": 2, "then": "sweep"})", 0.05, 3), 600);
}

TEST(Automata, ALargeStateGoesInBandsAndDoesTheSame) {
    automata::Automaton padded = probe_automaton();
    padded.fields.push_back({"padding", automata::On::checks, 1, 250});
    const auto code = code_on("square", 46, {Family::toric});
    const Trial trial(code, traced_decoder(padded, *code, R"({"max_steps": 4, "period": 1, "then": "mwpm"})"), 0.05);
    const CpuSchedule schedule(*dynamic_cast<const AutomatonThenPlan&>(*trial.plan).first);
    ASSERT_FALSE(std::ranges::is_sorted(schedule.steps[1].runs, {}, &CpuSchedule::Run::place));
    expect_identical(trial, 3);
}

TEST(Automata, TheBuiltInOnesMatchTheReference) {
    expect_identical(Trial(code_on("hexagonal", 6), "pairing", 0.06), 40);
    expect_identical(Trial(code_on("square", 4, {Family::toric}), "pairing", 0.03, 0.03, 4), 20);
    expect_identical(Trial(code_on("cubic", 3, {Family::toric}), "p-flip", 0.04, 0.04, 3), 40);
}

TEST(Automata, AFileIsWrittenAsItWasRead) {
    const auto code = code_on("triangular", 5);
    const std::string text = traced_file(probe_automaton(), std::array{code.get()}, "");
    EXPECT_EQ(automaton_json(parse_automaton(JsonValue::parse(text))), text);
}

}  // namespace
}  // namespace chromasweep
