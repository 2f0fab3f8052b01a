#include "tests/support/trial.h"

namespace chromasweep {
namespace {

class CheckedLattice : public ::testing::Test {
protected:
    LatticeDescription lattice = describe(*built_in_lattice("hexagonal", 6).colex);
};

TEST_F(CheckedLattice, KeepsTheOrderOfBits) {
    const auto built_in = code_on("bcc", 4);
    const CssCode read = make_code(checked_lattice(describe(*built_in->lattice.colex)), {});
    EXPECT_EQ(read.checks, built_in->checks);
    EXPECT_EQ(read.logicals, built_in->logicals);
    EXPECT_EQ(read.lattice.size, 4);
}

TEST_F(CheckedLattice, WorksOutColors) {
    const std::vector<uint8_t> colors = std::exchange(lattice.colors, {});
    EXPECT_EQ(describe(*checked_lattice(lattice).colex).colors, colors);
}

TEST_F(CheckedLattice, NamesARepeatedSimplex) {
    lattice.simplices.insert(lattice.simplices.end(),
                             {lattice.simplices[4], lattice.simplices[3], lattice.simplices[5]});
    EXPECT_THAT(refusal_of([&] { checked_lattice(lattice); }),
                ::testing::MatchesRegex("simplex 72 .* repeats simplex 1"));
}

TEST_F(CheckedLattice, NamesASimplexAtAHole) {
    lattice.simplices.resize(lattice.simplices.size() - 3);
    EXPECT_THAT(refusal_of([&] { checked_lattice(lattice); }),
                ::testing::MatchesRegex("simplex .* is in 1 simplices.*"));
}

TEST_F(CheckedLattice, EndsOnlyAtItsBoundaries) {
    lattice = describe(*built_in_lattice("triangular", 3).colex);
    const auto with_boundaries = [&](Indices boundaries) {
        lattice.boundaries = std::move(boundaries);
        return refusal_of([&] { checked_lattice(lattice); });
    };
    EXPECT_THAT(with_boundaries({}), ::testing::HasSubstr("\"boundaries\""));
    EXPECT_THAT(with_boundaries({3, 4}), ::testing::HasSubstr("\"boundaries\""));
    EXPECT_THAT(with_boundaries({3, 4, 5, 4}), ::testing::HasSubstr("vertex 4 twice"));
    EXPECT_THAT(with_boundaries({3, 4, 5, 6}), ::testing::HasSubstr("vertex 6, which is in no simplex"));
    lattice.simplices.insert(lattice.simplices.end(), {3, 4, 5});
    EXPECT_THAT(with_boundaries({3, 4, 5}), ::testing::HasSubstr("simplex 7 [3,4,5] has only boundary vertices"));
}

TEST_F(CheckedLattice, NamesBadVerticesAndColors) {
    lattice.colors[0] = 1;
    EXPECT_REFUSED(checked_lattice(lattice), "simplex 0 [0,1,7] has two vertices of color 1");
    lattice.colors.pop_back();
    EXPECT_REFUSED(checked_lattice(lattice), "colors has 35 entries");
    lattice.simplices[1] = 0;
    EXPECT_REFUSED(checked_lattice(lattice), "repeats vertex 0");
    lattice.simplices[1] = 2'000'000'000;
    EXPECT_REFUSED(checked_lattice(lattice), "without gaps");
}

TEST_F(CheckedLattice, RefusesWhatCannotBeColored) {
    EXPECT_REFUSED(checked_lattice(shuffled_kuhn_torus({4, 6}, 1)), "not 3-colorable");
}

TEST_F(CheckedLattice, RefusesTwoPieces) {
    for (uint32_t vertex : std::vector(lattice.simplices)) lattice.simplices.push_back(vertex + 36);
    EXPECT_REFUSED(checked_lattice({2, lattice.simplices, {}, {}, {}, {}}), "not connected");
}

TEST_F(CheckedLattice, RefusesAPinch) {
    const uint32_t far = 3 * 6 + 3;
    for (uint32_t& vertex : lattice.simplices) vertex = vertex == far ? 0 : vertex - (vertex > far ? 1 : 0);
    EXPECT_REFUSED(checked_lattice({2, lattice.simplices, {}, {}, {}, {}}), "pinched");
}

TEST_F(CheckedLattice, RefusesPeriodsThatDoNotFit) {
    lattice.periods[0][0] = 60;
    EXPECT_REFUSED(make_code(checked_lattice(lattice), {}), "does not wrap");
    lattice.periods[0] = lattice.periods[1];
    EXPECT_REFUSED(checked_lattice(lattice), "periods[1]");
}

}  // namespace
}  // namespace chromasweep
