#include "host/formats/csv.h"
#include "host/formats/lattice_file.h"
#include "host/formats/results_csv.h"
#include "host/formats/shot_formats.h"
#include "host/studies/task.h"
#include "host/support/names.h"
#include "host/support/numbers.h"
#include "host/support/sha256.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

std::string id_of(const std::string& config) {
    return make_tasks(parse_config(config, {})).back().strong_id;
}

std::string config_with(const std::string& members) {
    return R"({"sizes": [4], "max_shots": 10, )" + members + "}";
}

TEST(Sha256, GivesTheStandardsDigests) {
    EXPECT_EQ(sha256("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    EXPECT_EQ(sha256("abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq"),
              "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1");
}

TEST(Config, ReadsTheSameHoweverItWasWritten) {
    const std::string clean = config_with(R"("noise": {"p": 0.3})");
    const std::string typed =
        "\xEF\xBB\xBF// a study\r\n{\"Sizes\": 4, # small\r\n\"MAX-SHOTS\": 1e1, /* \" */ \"Code\": {\"lattice\": "
        "\"BCC\",},\r\n"
        "\"noise\": {\"p\": {\"from\": 0.1, \"to\": 0.3, \"points\": 3}}, \"decoder\": [\"Sweep\",],}";
    EXPECT_EQ(id_of(typed), id_of(clean));
    EXPECT_EQ(id_of("\xFF\xFE" + Encoding{2, false}.encode(clean)), id_of(clean));
    EXPECT_EQ(id_of(Encoding{2, true}.encode(clean)), id_of(clean));
    EXPECT_EQ(id_of(config_with(R"("noise": {"p": 0.3}, "decoder": {"rule": "trailing"}, "seed": 5)")), id_of(clean));
    EXPECT_NE(id_of(config_with(R"("noise": {"p": 0.3}, "decoder": {"rule": "greedy"})")), id_of(clean));
}

TEST(Config, RefusalsNameTheCauseAndThePlace) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {R"("noise": {"p": [0.1, 13.1]})",
         "noise.p[1] is 13.1, but must be a probability from 0 to 0.5; if you mean 13.1 percent, write 0.131"},
        {R"("noise": {"p": 0.1, "cylces": 2})", R"(noise: unknown key "cylces"; the nearest known is "cycles")"},
        {R"("noise": {})", R"(noise: the key "p" is missing)"},
        {R"("noise": {"p": []})", "noise.p: the list is empty"},
        {R"("noise": {"p": 0.1, "cycles": 2.5})", "noise.cycles: expected a whole number"},
        {R"("noise": {"p": 0.1}, "decoder": {"name": "mwpm"})", "mwpm does not decode codes of type 2"},
        {R"("noise": {"p": 0.1}, "decoder": [{}, {"iterations": 3}])",
         R"(decoder[1]: "iterations" is not an option of sweep)"},
        {R"("noise": {"p": 0.1}, "code": {"lattice": "bbc"})", R"(the nearest known is "bcc")"},
        {R"("noise": {"p": 0.1}, "code": {"lattice": "hexagonal"})",
         "sizes: the hexagonal lattice degenerates at size 4"},
        {"\n\"noise\": {\"p\": 0.1},\n\"Noise\": 1", R"(line 3: the key "Noise" is repeated)"},
        {"\n\n\"noise\" {}", "line 3"},
        {R"("noise": )" + std::string(100000, '['), "nested deeper than 16"},
    };
    for (const auto& item : cases) EXPECT_REFUSED(id_of(config_with(item.first)), item.second);
}

TEST(Messages, QuoteLettersAsTheyAreAndShowWhatCannotBeSeen) {
    EXPECT_EQ(in_quotes("größe 格子 𝜔"), "\"größe 格子 𝜔\"");
    EXPECT_EQ(in_quotes("a\x1b[m\u00a0\u200b"), R"("a\x1b[m\xc2\xa0\xe2\x80\x8b")");
    EXPECT_EQ(in_quotes("\xe9t\xc0\xaf\xed\xa0\x80\xe6\xa0"), R"("\xe9t\xc0\xaf\xed\xa0\x80\xe6\xa0")");
    EXPECT_EQ(in_quotes(std::string(59, 'a') + "éé"), "\"" + std::string(59, 'a') + "é...\"");
}

TEST(Numbers, AreReadWholeAndWithAPointInAnyLocale) {
    struct Comma : std::numpunct<char> {
        char do_decimal_point() const override { return ','; }
    };
    const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Comma));
    EXPECT_EQ(parse_number(" +1.5e-3 "), 0.0015);
    EXPECT_EQ(parse_number("0.18000000000000002"), 0.18000000000000002);
    for (const char* text : {"", "1,5", "1e", "1.2.3", "1-2", "++1", "0x10", "inf", "nan", "1e999"}) {
        EXPECT_EQ(parse_number(text), std::nullopt) << text;
    }
    std::locale::global(before);
}

TEST(LatticeFile, SurvivesWritingAndReading) {
    const std::string text = lattice_json(*checked_lattice(shuffled_kuhn_torus({4, 4, 8}, 1)).colex);
    EXPECT_EQ(lattice_json(*parse_lattice(text).colex), text);
    EXPECT_REFUSED(parse_lattice(R"({"simplices": [[0,1,2], [0,1]]})"),
                   "simplices[1]: has 2 vertices, but the first has 3");
    EXPECT_REFUSED(parse_lattice(R"({"simplices": [[0,1,-2]]})"), "simplices[0][2]: expected a whole number");
}

/// One byte at a time, as from a slow pipe.
std::vector<uint8_t> read_shots(std::string_view bytes, ShotFormat format, size_t bits, size_t piece = 1) {
    const auto source = [&](std::span<char> buffer) {
        const size_t count = bytes.copy(buffer.data(), std::min(piece, buffer.size()));
        bytes.remove_prefix(count);
        return count;
    };
    return ShotReader(source, format, bits).read(128);
}

TEST(ShotFormats, SurviveWritingAndReading) {
    std::mt19937_64 random(1);
    std::vector<uint8_t> records(size_t{64} * 5);
    for (size_t i = 0; i < records.size(); ++i) records[i] = i < 5 ? 0 : random() % (i % 5 == 4 ? 32 : 256);
    for (size_t index = 0; index < std::size(shot_format_names); ++index) {
        const auto format = static_cast<ShotFormat>(index);
        for (size_t piece : {1, 1000}) {
            EXPECT_EQ(read_shots(format_shots(records, 64, 37, format, 'D'), format, 37, piece), records);
        }
    }
}

TEST(ShotFormats, ReadTextHoweverItWasSaved) {
    const std::vector<uint8_t> expected{0b101, 0b010};
    EXPECT_EQ(read_shots("\xEF\xBB\xBF"
                         "101\r\n\r\n 010 ",
                         ShotFormat::zero_one, 3),
              expected);
    EXPECT_EQ(read_shots("\xFF\xFE" + Encoding{2}.encode("101\r\n010\r\n"), ShotFormat::zero_one, 3), expected);
    EXPECT_EQ(read_shots("2, 0\r\n1", ShotFormat::hits, 3), expected);
    EXPECT_EQ(read_shots("shot D0 D2 L0\r\n\nshot M1", ShotFormat::dets, 3), expected);
}

TEST(ShotFormats, RefusalsNameTheLine) {
    EXPECT_REFUSED(read_shots("101\n\n1011\n", ShotFormat::zero_one, 3), "line 3 has 4 bits, but 3 were expected");
    EXPECT_REFUSED(read_shots("1x1\n", ShotFormat::zero_one, 3), "line 1: expected 0 or 1");
    EXPECT_REFUSED(read_shots("\n3\n", ShotFormat::hits, 3), "line 2 has the index 3, but a record has 3 bits");
    EXPECT_REFUSED(read_shots("D1\n", ShotFormat::dets, 3), "the word \"shot\"");
    EXPECT_REFUSED(read_shots("abc", ShotFormat::b8, 16), "record 2 has 1 bytes, but 2 were expected");
    EXPECT_REFUSED(read_shots("a", ShotFormat::b8, 3), "padding");
    EXPECT_REFUSED(read_shots("abc", ShotFormat::ptb64, 1), "has 3 bytes, but 8 were expected");
}

ResultRow sample_row() {
    return {1000,
            20,
            0,
            1.5,
            "sweep",
            "abc",
            R"({"p":0.1,"qubits":768,"size":4})",
            {{seed_shots_key(1), 1000}, {seed_starts_key(1), 1}}};
}

TEST(Results, AFileCutAnywhereKeepsExactlyItsWholeRows) {
    for (const Encoding encoding : {Encoding{}, Encoding{2}}) {
        Dialect dialect;
        dialect.encoding = encoding;
        const std::string row = dialect.format(sample_row());
        const std::string start = dialect.header() + row;
        for (size_t kept = 0; kept <= row.size(); ++kept) {
            const ResultsTable table = parse_results(start + row.substr(0, kept));
            const bool is_whole = kept >= row.size() - encoding.unit_bytes;
            ASSERT_EQ(table.rows, std::vector(is_whole ? 2 : 1, sample_row())) << kept;
            ASSERT_TRUE(is_whole || table.whole_bytes == start.size()) << kept;
        }
    }
    const std::string header = Dialect{}.header();
    for (size_t kept = 0; kept + 1 < header.size(); ++kept) {
        EXPECT_FALSE(parse_results(header.substr(0, kept)).dialect) << kept;
    }
}

TEST(Results, ReadAsASpreadsheetSavesThem) {
    const ResultsTable table = parse_results(
        "\xEF\xBB\xBFMy "
        "study;;\r\nNote;Errors;Shots;discards;seconds;decoder;strong_id;json_metadata;custom_counts\r\n;;;\r\n"
        R"(x;20;1,00E+03;0;1,5;sweep;abc;"{""size"": 4, ""p"": 0.1, ""qubits"": 768}";"{""seed=1:shots"":1000,""seed=1:starts"":1}")");
    EXPECT_EQ(table.rows, std::vector{sample_row()});
    EXPECT_EQ(table.dialect.value_or(Dialect{}).format(sample_row()).substr(0, 9), ";20;1000;");
    EXPECT_EQ(spreadsheet_count("12,000", ','), 12000);
    EXPECT_EQ(spreadsheet_count("1.234.567", ';'), 1234567);
    EXPECT_EQ(spreadsheet_count("12.0", ','), 12);
    EXPECT_REFUSED(spreadsheet_count("12.000", ','), "could be 12 or a thousand times that");
}

TEST(Results, RefusalsNameTheLine) {
    const std::string header = Dialect{}.header();
    EXPECT_REFUSED(parse_results("a,b\n1,2\n"), "not a results file");
    EXPECT_REFUSED(parse_results(header + "1,2,0,0,a,b,{},\n"), "line 2: it has more errors");
    EXPECT_REFUSED(parse_results(header + "\nx,2,0,0,a,b,{},\n"), "line 3: shots: expected a whole number");
}

TEST(Results, ANoteMayHaveSeveralLines) {
    const std::string text = "note," + Dialect{}.header() + "\"one\r\ntwo\"," + Dialect{}.format(sample_row());
    EXPECT_THAT(parse_results(text).rows, ::testing::ElementsAre(sample_row()));
    EXPECT_THAT([&] { parse_results(text + "\"open\n"); },
                ::testing::ThrowsMessage<std::invalid_argument>(::testing::HasSubstr("line 4: a quote")));
}

TEST(Results, EqualRowsGiveAWarningUnlessTheyAreASmallPartOfTheirPoint) {
    ResultRow small = sample_row();
    small.custom_counts.clear();
    ResultRow large = small;
    large.shots *= 20;
    std::vector<std::string> warnings;
    combine({small, small, large}, warnings);
    EXPECT_TRUE(warnings.empty());
    combine({small, large, small, large}, warnings);
    EXPECT_THAT(warnings, ::testing::ElementsAre(::testing::HasSubstr("same shots twice")));
}

TEST(Results, TheSameShotsTwiceGiveAWarning) {
    ResultRow later = sample_row();
    later.custom_counts.erase(seed_starts_key(1));
    std::vector<std::string> warnings;
    EXPECT_EQ(combine({sample_row(), later}, warnings)[0].shots, 2000);
    EXPECT_TRUE(warnings.empty());
    ResultRow again = sample_row();
    again.seconds = 2;
    combine({sample_row(), again}, warnings);
    EXPECT_THAT(warnings, ::testing::ElementsAre(::testing::HasSubstr("same shots twice")));
}

}  // namespace
}  // namespace chromasweep
