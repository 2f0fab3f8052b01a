#include <map>
#include <set>

#include "kernels/sweep/gates/sweep_gates.h"
#include "kernels/sweep/tables/sweep_rule.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

/// The future edges that each future face of a vertex holds, read from the lattice itself.
std::vector<uint32_t> face_boundaries(const SweepPlan& plan, const SweepSite& site, const SweepStencil& stencil) {
    const StencilRow<SweepStencil> row = plan.sweep.row(stencil);
    std::vector<uint32_t> boundaries(stencil.faces);
    for (int face = 0; face < stencil.faces; ++face) {
        for (uint32_t edge : plan.restrictions.complex->boundary[2][site.face_base + row.faces()[face]]) {
            for (int i = 0; i < stencil.future_edges; ++i) {
                boundaries[face] |= site.edge_base + row.future_edges[i] == edge ? 1U << i : 0;
            }
        }
    }
    return boundaries;
}

void expect_right_boundaries(std::span<const uint64_t> table, const std::vector<uint32_t>& boundaries) {
    std::set<uint32_t> fillable{0};
    for (uint32_t boundary : boundaries) {
        for (uint32_t violated : std::set(fillable)) fillable.insert(violated ^ boundary);
    }
    for (uint32_t violated = 0; violated < table.size(); ++violated) {
        uint32_t sum = 0;
        for (size_t face = 0; face < boundaries.size(); ++face)
            sum ^= table[violated] >> face & 1 ? boundaries[face] : 0;
        ASSERT_EQ(sum, fillable.contains(violated) ? violated : 0);
        ASSERT_EQ(table[violated] == 0, sum == 0);
    }
}

TEST(SweepTables, EveryEntryHasTheRightBoundaryAndEveryFaceOneLowestVertex) {
    for (const Trial& trial :
         {Trial(code_on("bcc", 6), "", 0), Trial(code_on("bcc", 4), R"({"decode_on": "restricted"})", 0),
          Trial(code_on("cubic", 3, {Family::toric}), "", 0), Trial(code_on("rhombic", 4, {Family::toric}), "", 0),
          Trial(code_on("kuhn-4d", 5), "", 0)}) {
        const SweepTables& tables = trial.sweep_plan().sweep;
        std::set<std::pair<uint32_t, std::vector<uint32_t>>> seen;
        for (uint32_t direction = 0; direction < tables.directions; ++direction) {
            size_t faces = 0;
            for (uint32_t vertex = 0; vertex < tables.sites.size(); ++vertex) {
                const SweepStencil& stencil = tables.stencil(direction, vertex);
                const auto boundaries = face_boundaries(trial.sweep_plan(), tables.sites[vertex], stencil);
                for (uint32_t boundary : boundaries) ASSERT_EQ(std::popcount(boundary), 2);
                if (seen.emplace(stencil.table, boundaries).second) {
                    expect_right_boundaries(tables.table(stencil), boundaries);
                }
                faces += stencil.faces;
            }
            EXPECT_EQ(faces, trial.restriction_plan().restrictions.qubits());
        }
    }
}

TEST(SweepRule, TakesTheSmallestSetInsideTheDiamondOnBcc) {
    const std::vector<uint32_t> subsets{1, 2, 4, 3, 5, 6, 7};
    std::vector<FutureFace> faces;
    for (int upper = 0; upper < 7; ++upper) {
        for (int lower = 0; lower < upper; ++lower) {
            if (!(subsets[lower] & ~subsets[upper])) faces.push_back({lower, upper, true});
        }
    }
    ASSERT_EQ(faces.size(), 12);
    std::map<uint32_t, std::set<uint64_t>> in_diamond;
    for (uint64_t flips = 1; flips < 1U << 12; ++flips) {
        uint32_t violated = 0;
        uint32_t reach = 0;
        for (size_t f = 0; f < 12; ++f) {
            if (!(flips >> f & 1)) continue;
            violated ^= 1U << faces[f].lower | 1U << faces[f].upper;
            reach |= subsets[faces[f].upper];
        }
        uint32_t supremum = 0;
        for (int i = 0; i < 7; ++i) supremum |= violated >> i & 1 ? subsets[i] : 0;
        if (reach == supremum) in_diamond[violated].insert(flips);
    }
    ASSERT_EQ(in_diamond.size(), 63);
    const std::vector<uint64_t> table = sweep_rule_table(7, faces);
    for (const auto& [violated, choices] : in_diamond) {
        EXPECT_TRUE(choices.contains(table[violated]));
        for (uint64_t choice : choices) EXPECT_LE(std::popcount(table[violated]), std::popcount(choice));
    }
    EXPECT_EQ(Trial(code_on("bcc", 4), "", 0).sweep_plan().sweep.flips, table);
}

struct Flips {
    uint64_t& faces;
    uint32_t& edges;
    void flip_face(int face, uint32_t shots) const { faces ^= uint64_t{shots} << face; }
    void flip_edge(int edge, uint32_t shots) const { edges ^= shots << edge; }
};

TEST(CompiledRules, AgreeWithTheirTablesOnEveryInput) {
    for (int circuit = 1; circuit <= scalar::compiled_rule_count; ++circuit) {
        EXPECT_TRUE(scalar::with_compiled_rule(circuit, []<class Circuit>(Circuit) {
            for (uint32_t violated = 0; violated < std::size(Circuit::table); ++violated) {
                // Odd patterns never reach a circuit: read_edges clears them.
                const uint32_t given = std::popcount(violated) % 2 ? 0 : violated;
                uint32_t inputs[Circuit::future_edges];
                for (int i = 0; i < Circuit::future_edges; ++i) inputs[i] = given >> i & 1;
                uint64_t faces = 0;
                uint32_t edges = 0;
                Circuit::apply(inputs, Flips{faces, edges});
                EXPECT_EQ(faces, Circuit::table[violated]);
                EXPECT_EQ(edges, faces ? violated : 0);
            }
        }));
    }
    EXPECT_THAT(Trial(code_on("bcc", 8), "", 0).sweep_plan().compiled_rules, ::testing::Each(scalar::BccGates::number));
}

TEST(SweepTables, RefuseALatticeThatCannotBeSwept) {
    LatticeDescription description = describe(*built_in_lattice("bcc", 4).colex);
    const auto tables = [&] { make_sweep_tables(*make_code(checked_lattice(description), {}).complex); };
    description.directions = {{1, 0, 0}};
    EXPECT_REFUSED(tables(), "perpendicular");
    description.periods.clear();
    EXPECT_REFUSED(tables(), "coordinates");
}

}  // namespace
}  // namespace chromasweep
