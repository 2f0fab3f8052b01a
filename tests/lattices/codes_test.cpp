#include "lattices/codes/check_relations.h"
#include "lattices/codes/restrictions.h"
#include "lattices/complexes/bounded_lattices.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

size_t binomial(int n, int k) {
    return k == 0 ? 1 : binomial(n - 1, k - 1) * n / k;
}

/// The logicals must be cocycles that are independent of the checks, and as many as the code has logical qubits.
void expect_complete_logicals(const CssCode& code, size_t expected) {
    ASSERT_EQ(code.logicals.rows(), expected);
    EXPECT_TRUE(commute(code.checks, code.stabilizers));
    EXPECT_TRUE(commute(code.logicals, code.stabilizers));
    const size_t check_rank = rank_of(code.checks);
    EXPECT_EQ(code.qubits() - check_rank - rank_of(code.stabilizers), expected);
    Csr both = code.checks;
    for (uint32_t row = 0; row < expected; ++row) both.add_row(code.logicals[row]);
    EXPECT_EQ(rank_of(both), check_rank + expected);
}

void expect_color_codes(const Lattice& lattice) {
    const int d = lattice.dimension;
    for (int k = 1; k < d; ++k) {
        expect_complete_logicals(make_code(lattice, {Family::color, k}), binomial(d, k) * binomial(d, k));
    }
}

TEST(Lattices, BccHasItsCellCountsAndColors) {
    const Lattice lattice = built_in_lattice("bcc", 6);
    const std::vector<uint32_t> per_volume{2, 14, 24, 12};
    for (int k = 0; k <= 3; ++k) EXPECT_EQ(lattice.colex->count(k), per_volume[k] * 216);
    const LatticeDescription description = describe(*lattice.colex);
    for (size_t vertex = 0; vertex < description.colors.size(); ++vertex) {
        const int sum = static_cast<int>(dot(description.coordinates[vertex], {1, 1, 1})) % 4;
        EXPECT_EQ(sum, (std::array{0, 2, 1, 3})[description.colors[vertex]]);
    }
}

TEST(Lattices, BuiltInsHaveTheirStatedQubits) {
    EXPECT_EQ(code_on("square-octagon", 6)->qubits(), 4 * 36);
    EXPECT_EQ(code_on("hexagonal", 6)->qubits(), 2 * 36);
    EXPECT_EQ(code_on("kuhn-4d", 5)->qubits(), 24 * 625);
    EXPECT_EQ(code_on("square", 5, {Family::toric})->qubits(), 2 * 25);
    EXPECT_EQ(code_on("cubic", 5, {Family::toric})->qubits(), 3 * 125);
    EXPECT_EQ(code_on("rhombic", 6, {Family::toric})->qubits(), 3 * 216);
    const auto code = code_on("square-octagon", 6);
    for (uint32_t vertex = 0; vertex < code->checks.rows(); ++vertex) {
        EXPECT_EQ(code->checks[vertex].size(), code->lattice.colex->colors(0, vertex) == 1 ? 4 : 8);
    }
}

TEST(Lattices, DegenerateAndHugeSizesAreRefused) {
    EXPECT_REFUSED(built_in_lattice("bcc", 2), "4, 6, 8");
    EXPECT_REFUSED(built_in_lattice("bcc", 7), "4, 6, 8");
    EXPECT_REFUSED(built_in_lattice("tetrahedral", 4), "3, 5, 7");
    EXPECT_REFUSED(built_in_lattice("hexagonal", 4), "3, 6, 9");
    EXPECT_REFUSED(built_in_lattice("kuhn-4d", 4), "5, 10, 15");
    EXPECT_REFUSED(built_in_lattice("bcc", 2000000000), "past the limit");
}

TEST(Lattices, TheBoundaryOfABoundaryIsZero) {
    for (std::string_view name : built_in_lattice_names()) {
        const Lattice lattice = built_in_lattice(std::string(name), smallest_size(std::string(name)));
        std::vector<CellComplex> complexes;
        if (lattice.complex) complexes.push_back(*lattice.complex);
        const int has_boundaries = outline_of(lattice).has_boundaries ? 1 : 0;
        for (ColorSet colors = 1; lattice.colex && colors <= lattice.colex->all_colors(); ++colors) {
            const int top = std::min(std::popcount(colors) - has_boundaries, lattice.dimension);
            if (top > 1) complexes.push_back(restricted_lattice(*lattice.colex, colors, top).complex);
        }
        for (const CellComplex& complex : complexes) {
            // A boundary vertex is no check, and the edges between two of them are left out.
            for (int k = 2 + has_boundaries; k <= complex.dimension(); ++k) {
                EXPECT_TRUE(commute(complex.boundary[k], complex.boundary[k - 1].transposed())) << name;
            }
        }
    }
}

/// Both squares of the paper's diagram commute, on random chains.
void expect_morphism(const CssCode& code, ColorSet colors, std::mt19937_64& random) {
    const Colex& colex = *code.lattice.colex;
    const int k = code.kind.type;
    const RestrictedLattice toric = restricted_lattice(colex, colors, k + 1);
    const auto restrict_qubits = [&](const Bits& qubits) {
        Bits restricted(toric.complex.cells(k));
        for (uint32_t top = 0; top < qubits.size(); ++top) {
            restricted[toric.cell_of[k][colex.face(top, colors)]] ^= qubits[top];
        }
        return restricted;
    };
    const auto keep = [&](const Bits& chain, int dimension, ColorSet allowed) {
        Bits kept;
        for (uint32_t i = 0; i < chain.size(); ++i) {
            if (!(colex.colors(dimension, i) & ~allowed)) kept.push_back(chain[i]);
        }
        return kept;
    };
    const Bits error = random_bits(code.qubits(), 0.5, random);
    EXPECT_EQ(keep(code.checks.times(error), k - 1, colors),
              toric.complex.boundary[k].transposed().times(restrict_qubits(error)));
    const Bits generators = random_bits(code.stabilizers.rows(), 0.5, random);
    EXPECT_EQ(restrict_qubits(code.stabilizers.transposed().times(generators)),
              toric.complex.boundary[k + 1].transposed().times(keep(generators, colex.dimension() - k - 1, ~colors)));
}

TEST(Codes, MorphismLemma) {
    std::mt19937_64 random(1);
    for (const char* name : {"square-octagon", "hexagonal", "bcc", "kuhn-4d"}) {
        const Lattice lattice = built_in_lattice(name, smallest_size(name));
        for (int k = 1; k < lattice.dimension; ++k) {
            const CssCode code = make_code(lattice, {Family::color, k});
            for (ColorSet colors : color_sets(lattice.dimension, k + 1)) expect_morphism(code, colors, random);
        }
    }
}

TEST(Codes, ColorCodesHaveAllTheirLogicals) {
    EXPECT_EQ(code_on("bcc", 4)->logicals.rows(), 9);
    for (const char* name : {"square-octagon", "hexagonal", "bcc", "kuhn-4d"}) {
        expect_color_codes(built_in_lattice(name, smallest_size(name)));
    }
}

TEST(Codes, ToricCodesHaveAllTheirLogicals) {
    for (const std::string name : {"square-octagon", "hexagonal", "bcc", "square", "cubic", "rhombic", "kuhn-4d"}) {
        const Lattice lattice = built_in_lattice(name, smallest_size(name));
        for (ColorSet colors : {0b0U, 0b011U, 0b101U, 0b111U}) {
            for (int k = 1; k < lattice.dimension; ++k) {
                if (colors == 0 ? lattice.dimension == 4 : !lattice.colex || k >= std::popcount(colors)) continue;
                SCOPED_TRACE(name);
                expect_complete_logicals(make_code(lattice, {Family::toric, k, colors}),
                                         binomial(lattice.dimension, k));
            }
        }
    }
}

TEST(Codes, ShuffledFilesWithUnequalSidesHaveAllTheirLogicals) {
    for (const std::vector<int>& sides : {std::vector{6, 9}, {4, 8, 4}, {4, 8, 12}}) {
        LatticeDescription description = shuffled_kuhn_torus(sides, 1);
        expect_color_codes(checked_lattice(description));
        description.periods.clear();
        expect_color_codes(checked_lattice(description));
    }
}

TEST(Codes, EliminationFindsTheLogicalsIn4D) {
    LatticeDescription description = shuffled_kuhn_torus({5, 5, 5, 5}, 2);
    description.periods.clear();
    expect_complete_logicals(make_code(checked_lattice(description), {}), 36);
}

TEST(Codes, EverySyndromeIsEvenOnTheRelationsAmongChecks) {
    for (const auto& [code, for_each_check] : {std::pair{code_on("bcc", 4), 4}, std::pair{code_on("kuhn-4d", 5), 6},
                                               std::pair{code_on("rhombic", 4, {Family::toric}), 2}}) {
        const Csr relations = check_relations(*code);
        EXPECT_EQ(relations.entries.size(), for_each_check * code->checks.rows());
        EXPECT_TRUE(commute(relations, code->checks.transposed()));
    }
    const auto bounded = code_on("tetrahedral", 7);
    EXPECT_TRUE(commute(check_relations(*bounded), bounded->checks.transposed()));
}

TEST(Codes, ASphereHasNoLogicals) {
    const LatticeDescription octahedron{
        2, {0, 2, 4, 0, 2, 5, 0, 3, 4, 0, 3, 5, 1, 2, 4, 1, 2, 5, 1, 3, 4, 1, 3, 5}, {}, {}, {}, {}};
    expect_complete_logicals(make_code(checked_lattice(octahedron), {}), 0);
}

TEST(Codes, WithBoundariesHaveTheirStatedQubitsAndOneLogical) {
    for (int d : {3, 5, 7, 9}) {
        for (const auto& [name, qubits] :
             {std::pair{"tetrahedral", (d * d * d + d) / 2}, std::pair{"triangular", (3 * d * d + 1) / 4},
              std::pair{"triangular-488", (d * d + 2 * d - 1) / 2}}) {
            const Lattice lattice = built_in_lattice(name, d);
            EXPECT_EQ(built_in_outline(name, d).cells, qubits);
            for (int k = 1; k < lattice.dimension; ++k) {
                const CssCode code = make_code(lattice, {Family::color, k});
                EXPECT_EQ(code.qubits(), qubits);
                expect_complete_logicals(code, 1);
                const Lattice read = checked_lattice(describe(*lattice.colex));
                EXPECT_EQ(make_code(read, code.kind).checks, code.checks);
                EXPECT_EQ(read.size, d);
            }
        }
    }
    for (const auto& [d, qubits] : {std::pair{3, 31}, std::pair{5, 211}}) {
        const Lattice lattice = checked_lattice(shuffled(describe(*simplex_lattice(4, d).colex), 1));
        EXPECT_EQ(lattice.colex->count(4), qubits);
        for (int k = 1; k < 4; ++k) expect_complete_logicals(make_code(lattice, {Family::color, k}), 1);
    }
}

TEST(Codes, HolesAndHandlesHaveAllTheirLogicals) {
    for (const auto& [name, size] : {std::pair{"hexagonal", 9}, std::pair{"bcc", 4}, std::pair{"triangular", 9}}) {
        LatticeDescription description = shuffled(describe(*built_in_lattice(name, size).colex), 2);
        for (uint32_t vertex : {3, 11, 12, 20, 25}) {
            if (!std::ranges::count(description.boundaries, vertex)) description.boundaries.push_back(vertex);
        }
        for (int k = 1; k < description.dimension; ++k) {
            const CssCode code = make_code(checked_lattice(description), {Family::color, k});
            EXPECT_GT(code.logicals.rows(), 4);
            expect_complete_logicals(code, code.logicals.rows());
        }
    }
}

TEST(Codes, KindsThatALatticeCannotCarryAreRefused) {
    EXPECT_REFUSED(code_on("tetrahedral", 3, {Family::toric}), "color codes only");
    EXPECT_REFUSED(code_on("cubic", 4), "not a colex");
    EXPECT_REFUSED(code_on("bcc", 4, {Family::color, 3}), "type 1 to 2");
    EXPECT_REFUSED(code_on("bcc", 4, {Family::color, 0, 0b11}), "toric codes only");
    EXPECT_REFUSED(code_on("bcc", 4, {Family::toric, 2, 0b11}), "type 1 only");
    EXPECT_REFUSED(code_on("bcc", 4, {Family::toric, 0, 0b10001}), "0 to 3");
}

TEST(Restrictions, EffectiveNoiseIsThePapers) {
    const auto code = code_on("bcc", 4, {Family::color, 1});
    const Restrictions restrictions = make_restrictions(*code, DecodeOn::restricted, 0);
    for (const auto& [part, multiplicity] : {std::pair{0, 4}, std::pair{1, 6}}) {
        const Csr qubits = physical_qubits(*code, restrictions, restrictions.parts[part]);
        ASSERT_EQ(qubits.rows(), restrictions.parts[part].qubits);
        for (uint32_t edge = 0; edge < qubits.rows(); ++edge) EXPECT_EQ(qubits[edge].size(), multiplicity);
    }
    const double p = 0.1;
    EXPECT_NEAR(effective_noise(p, 4), 4 * p * std::pow(1 - p, 3) + 4 * std::pow(p, 3) * (1 - p), 1e-15);
}

}  // namespace
}  // namespace chromasweep
