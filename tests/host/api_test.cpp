#include "chromasweep/study.h"
#include "host/formats/results_csv.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

TEST(Decoder, GivesTheSameCorrectionsAtAnyThreadCountAndAsAStream) {
    const Trial trial(code_on("bcc", 4), "sweep", 0.03, 0.03, 3);
    constexpr size_t shots = 1100;
    const std::vector<uint8_t> records = trial.syndromes(shots);
    const Code code({.size = 4});
    const Corrections expected = Decoder(code, {.resources = {"reference"}}).decode_batch(records, 3);
    for (int threads : {1, 2, 5}) {
        EXPECT_TRUE(Decoder(code, {.resources = {"cpu", threads}}).decode_batch(records, 3).qubits == expected.qubits);
    }

    const Corrections watched = Decoder(code).decode_batch(records, {.cycles = 3, .observables_only = true});
    EXPECT_TRUE(watched.qubits.empty() && watched.observables == expected.observables &&
                watched.status == expected.status);

    DecoderStream stream = Decoder(code).stream(shots);
    const auto round = [&](size_t index) {
        const size_t bytes = code.num_checks() / 8;
        std::vector<uint8_t> syndromes;
        for (size_t shot = 0; shot < shots; ++shot) {
            std::copy_n(&records[(3 * shot + index) * bytes], bytes, std::back_inserter(syndromes));
        }
        return syndromes;
    };
    stream.push(round(0));
    EXPECT_REFUSED(stream.push(records), "bytes of syndromes");
    stream.push(round(1));
    EXPECT_TRUE(stream.finish(round(2)).qubits == expected.qubits);
    EXPECT_REFUSED(stream.push(round(0)), "has ended");
}

struct Constant : ToricDecoder {
    explicit Constant(Indices flips) : flips(std::move(flips)) {}
    void decode_batch(std::span<const Indices> /*syndromes*/, std::span<std::optional<Indices>> corrections) override {
        std::ranges::fill(corrections, flips);
    }
    Indices flips;
};

TEST(Decoder, DoesNotTrustAToricDecoder) {
    const Code code({.lattice = "hexagonal", .size = 6});
    const auto decode_with = [&](const Indices& flips) {
        const Decoder decoder(
            code, {.toric_decoder = [&](const ToricProblem&) { return std::make_unique<Constant>(flips); }});
        return decoder.decode_batch(std::vector<uint8_t>(5)).status[0];
    };
    EXPECT_EQ(decode_with({}), Status::ok);
    EXPECT_EQ(decode_with({0}), Status::invalid);
    EXPECT_REFUSED(decode_with({36}), "column 36 of 36");
}

TEST(Decoder, RefusesBadOptions) {
    const Code code({.size = 4});
    EXPECT_REFUSED(Decoder(code, {"belief-sweep"}), "needs p");
    EXPECT_REFUSED(Decoder(code).decode_batch(std::vector<uint8_t>(5)), "a record has 112 bytes");
    EXPECT_REFUSED(Decoder(Code({.size = 4, .type = 1}), {.resources = {"cuda"}}), "mwpm runs on the CPU only");
}

std::vector<ResultRow> rows_of(const std::string& config, const Resources& resources) {
    std::vector<ResultRow> rows = run_study(config, {.resources = resources});
    for (ResultRow& row : rows) row.seconds = 0;
    return rows;
}

TEST(Run, StopsAtTheSameShotOnEveryBackendAndThreadCount) {
    const std::string config =
        R"({"sizes": 4, "noise": {"p": [0.05, 0.13]}, "max_shots": 1500, "max_errors": 100, "seed": 3})";
    const std::vector<ResultRow> expected = rows_of(config, {"reference"});
    ASSERT_EQ(expected.size(), 2);
    EXPECT_EQ(expected[0].shots, 1500);
    EXPECT_EQ(expected[1].shots, 1024);
    for (int threads : {1, 2, 7}) EXPECT_EQ(rows_of(config, {"cpu", threads}), expected);
}

TEST(Run, GivesStructsThatAgreeWithItsText) {
    const std::string config = R"({"code": {"lattice": "square", "family": "toric"}, "sizes": [4, 8],
        "noise": {"p": [0.07, 0.085, 0.1, 0.115, 0.13]}, "max_shots": 2000, "seed": 3})";
    const std::string text = run(config);
    std::vector<ResultRow> rows = parse_results(text).rows;
    for (ResultRow& row : rows) row.seconds = 0;
    EXPECT_EQ(rows_of(config, {}), rows);
    const std::vector<FamilyFit> fits = fit_thresholds(rows);
    ASSERT_EQ(fits.size(), 1);
    const double threshold = fits[0].scaling.threshold.value_or(Estimate{}).value;
    EXPECT_NEAR(threshold, 0.11, 0.02);
    EXPECT_EQ(JsonValue::parse(fit({&text, 1}))[0].at("threshold").number(), threshold);
    rows[1].metadata = "{";
    EXPECT_REFUSED(fit_thresholds(rows), "rows[1].metadata");
}

TEST(Run, RefusesAJobThatCannotFit) {
    EXPECT_REFUSED(run(R"({"sizes": 176, "noise": {"p": 0.1}, "max_shots": 1})", {.resources = {"cpu", 1024}}),
                   "GiB of memory");
}

}  // namespace
}  // namespace chromasweep
