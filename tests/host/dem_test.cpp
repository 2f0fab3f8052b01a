#include "host/formats/dem_file.h"

#include "chromasweep/model_decoder.h"
#include "host/dem/dem_rates.h"
#include "host/support/text.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

using ::testing::ElementsAre;

TEST(DetectorErrorModel, ReadsTheWholeFormat) {
    const std::string text =
        "# a model\r\n"
        "Error[a # tag](0.25) D0 D1 ^ D1 L2  # D9\r\n"
        "REPEAT[x] 2 {\n"
        "    repeat 0 { error(0.5) D7 }\n"
        "\tdetector(1, 2, 0, 1) D0\n"
        "    shift_detectors(0, 0, 1, 2) 2\n"
        "    repeat 2 {\n error(1e-3) D0 L0 L0\n }\n"
        "}\n"
        "detector() D1\nlogical_observable L4";
    for (const std::string& bytes : {text, "\xFF\xFE" + Encoding{2}.encode(text)}) {
        const DetectorErrorModel model = parse_dem(bytes);
        EXPECT_THAT(model.detectors.entries, ElementsAre(0, 2, 2, 4, 4));
        EXPECT_THAT(model.observables.entries, ElementsAre(2));
        EXPECT_THAT(model.probabilities, ElementsAre(0.25, 1e-3, 1e-3, 1e-3, 1e-3));
        EXPECT_THAT(model.lines, ElementsAre(2, 8, 8, 8, 8));
        EXPECT_EQ(std::pair(model.detectors.columns, model.observables.columns), std::pair(6U, 5U));
        EXPECT_EQ(std::pair(model.coordinates[0][3], model.coordinates[2][3]), std::pair(1.0F, 3.0F));
    }
}

TEST(DetectorErrorModel, CountsTheObservablesOfABlockThatNeverRuns) {
    const DetectorErrorModel model = parse_dem("repeat 0 {\nerror(0.1) D7 L3\n}\nerror(0.1) D0 L0");
    EXPECT_EQ(std::pair(model.detectors.columns, model.observables.columns), std::pair(1U, 4U));
}

TEST(DetectorErrorModel, RefusalsNameTheLineAndComeBeforeAnyUnrolling) {
    std::string deep;
    for (int i = 0; i < 17; ++i) deep += "repeat 1 {\n";
    const std::vector<std::pair<std::string, std::string>> cases{
        {"\nerror(1.5) D0", "line 2: an error takes one probability"},
        {"error(0,1) D0", "one probability"},
        {"error(x) D0", "expected a number"},
        {"error(0.1 D0", "line 1"},
        {"error(0.1) D-1", "\"D-1\" is no target of error"},
        {"detector L0", "no target of detector"},
        {"error[tag(0.1) D0", "tag is never closed"},
        {"QUBIT_COORDS(0, 0) 0", "stim analyze_errors"},
        {"repeat 2 {\nerror(0.1) D0", "line 1: this repeat is never closed"},
        {"}", "closes no repeat"},
        {"error(0.1) D16777216", "past the limit"},
        {"error(0.1) L65536", "past the limit"},
        {"shift_detectors 18446744073709551615\nerror(0.1) D1", "line 2: the detectors are past the limit"},
        {"repeat 1000000000000 {\nrepeat 1000000000000 {\n}\n}", "the limit"},
        {deep, "line 17: repeats are nested deeper than 16"},
    };
    for (const auto& item : cases) EXPECT_REFUSED(parse_dem(item.first), item.second);
}

TEST(ModelDecoder, RefusesWhatItCannotDecodeWithTheErrorOrDetectorAtFault) {
    const std::string red = "detector(0,0,0,3) D0\ndetector(0,0,0,3) D1\ndetector(0,0,0,3) D2\n";
    const std::string given = R"({"labels": "given"})";
    EXPECT_REFUSED(ModelDecoder(red + "error(0.1) D0 D3 L0", given), "line 4: D3 has no 4th coordinate");
    EXPECT_REFUSED(ModelDecoder("detector(0,0,0,6) D0\nerror(0.1) D0", given), "D0 has the 4th coordinate 6");
    const std::string triple = red + "error(0.1) D0 D1 L0\nerror(0.1) D0 D1 D2\n";
    EXPECT_REFUSED(ModelDecoder{triple}, "line 5: no color can explain the error on D0 D1 D2");
    EXPECT_EQ(ModelDecoder(triple + "error(0.1) D2").decode_batch(std::vector<uint8_t>{0b111}).observables[0], 0);
    EXPECT_REFUSED(ModelDecoder(red, "mwpm"), "use concatenated");
    EXPECT_REFUSED(ModelDecoder(""), "no detectors");
}

TEST(ModelDecoder, SplitsErrorsAndTheirObservablesBetweenTheBases) {
    // L0 belongs to X, L1 to Z, and L2 to both. D2 is ignored.
    const std::string model =
        "detector(0,0,0,0) D0\ndetector(0,0,0,4) D1\ndetector(0,0,0,-1) D2\ndetector(0,0,0,5) D3\n"
        "error(0.1) D0 L0 L2\nerror(0.1) D1 D2 L1 L2\nerror(0.1) D0 D3 L0 L1\n";
    for (const char* name : {"concatenated", "belief-concatenated"}) {
        const Corrections result =
            ModelDecoder(model, name).decode_batch(std::vector<uint8_t>{0b0001, 0b0010, 0b0111, 0b1001, 0b0100});
        EXPECT_THAT(result.observables, ElementsAre(0b101, 0b110, 0b011, 0b011, 0));
        EXPECT_THAT(result.status, ::testing::Each(Status::ok));
    }
}

TEST(ModelRates, CountHooksForTheirQubitsAndLateChecksAsFaults) {
    // A chain: qubit i is in the checks i and i+1.
    Csr checks(3);
    for (const Indices& row : {Indices{0}, {0, 1}, {1, 2}, {2}}) checks.add_row(row);
    const SiteRates rates =
        rates_in(parse_dem("error(1e-5) D0 D1\nerror(2e-5) D0 D2\nerror(4e-5) D3 D7\nerror(8e-5) D2 D7"), checks);
    const auto near = [](double rate) { return ::testing::DoubleNear(rate, 1e-7); };
    EXPECT_THAT(rates.qubits, ElementsAre(near(3e-5), near(2e-5), near(8e-5)));
    EXPECT_THAT(rates.checks, ElementsAre(0, 0, near(8e-5), near(4e-5)));
}

}  // namespace
}  // namespace chromasweep
