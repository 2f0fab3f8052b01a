#include "kernels/sweep/tables/sweep_order.h"

#include "kernels/backends/reference_backend.h"
#include "tests/support/trial.h"

namespace chromasweep {
namespace {

/// Replays a step on the lattice itself: no vertex outside the seam may find one of its edges already changed.
void expect_synchronous(const SweepPlan& plan) {
    const CellComplex& complex = *plan.restrictions.complex;
    const Csr edges_at = complex.boundary[1].transposed();
    const std::vector<SweepOrder> orders = make_sweep_orders(plan.sweep);
    ASSERT_EQ(orders.size(), plan.sweep.directions);
    for (uint32_t direction = 0; direction < plan.sweep.directions; ++direction) {
        const SweepOrder& order = orders[direction];
        ASSERT_EQ(order.turns.size(), complex.cells(0));
        for (uint32_t vertex = 0; vertex < complex.cells(0); ++vertex) {
            ASSERT_EQ(order.turns[order.turn_of[vertex]].vertex, vertex);
        }
        Bits is_changed(complex.cells(1));
        for (const SweepTurn& turn : std::span(order.turns).subspan(order.seam)) {
            for (uint32_t edge : edges_at[turn.vertex]) ASSERT_FALSE(is_changed[edge]);
            const SweepStencil& stencil = plan.sweep.stencil(direction, turn.vertex);
            for (int32_t face : std::span(plan.sweep.row(stencil).faces(), stencil.faces)) {
                for (uint32_t edge : complex.boundary[2][turn.site.face_base + face]) is_changed[edge] = 1;
            }
        }
    }
}

TEST(SweepOrder, KeepsAStepSynchronous) {
    expect_synchronous(Trial(code_on("bcc", 6), "", 0).sweep_plan());
    expect_synchronous(Trial(code_on("bcc", 4), R"({"decode_on": "restricted"})", 0).sweep_plan());
    expect_synchronous(Trial(code_on("cubic", 3, {Family::toric}), "", 0).sweep_plan());
    expect_synchronous(Trial(code_on("rhombic", 4, {Family::toric}), "", 0).sweep_plan());
    expect_synchronous(Trial(code_on("kuhn-4d", 5), "", 0).sweep_plan());
}

TEST(SweepOrder, KeepsAStepSynchronousInAnyDirectionOnAShuffledLattice) {
    LatticeDescription description = shuffled_kuhn_torus({4, 8, 12}, 2);
    description.directions = {{1, 1, 1}, {1, 0.01, 0.0003}, {-7.3, 2.1, 0.4}, {1e-30, 3e-30, -9e-30}};
    expect_synchronous(SweepPlan(std::make_shared<CssCode>(make_code(checked_lattice(description), {})), {}));
}

TEST(SweepOrder, HasThreeLevelsOfBccInItsSeam) {
    const Trial trial(code_on("bcc", 10), "", 0);
    const std::vector<SweepOrder> orders = make_sweep_orders(trial.sweep_plan().sweep);
    for (const SweepOrder& order : orders) EXPECT_EQ(order.seam, 3 * 10 * 10);
}

TEST(SweepNumbering, GivesBccTheSameFewShapesAtEverySize) {
    const uint32_t shapes = Trial(code_on("bcc", 8), "", 0).sweep_plan().sweep.shapes;
    EXPECT_LT(shapes, 100);
    EXPECT_EQ(Trial(code_on("bcc", 12), "", 0).sweep_plan().sweep.shapes, shapes);
}

TEST(SweepNumbering, ChangesNoCorrection) {
    for (const char* decoder : {"", R"({"decode_on": "restricted", "lift_color": 1})"}) {
        const Trial trial(code_on("bcc", 4), decoder, 0.08);
        const auto plain = std::make_shared<SweepPlan>(trial.sweep_plan());
        plain->restrictions =
            make_restrictions(*trial.code, plain->restrictions.decode_on, plain->restrictions.lift_color);
        plain->sweep = make_sweep_tables(*plain->restrictions.complex);
        plain->lift = make_lift_tables(*trial.code, plain->restrictions);
        ASSERT_NE(plain->restrictions.targets, trial.restriction_plan().restrictions.targets);
        const std::vector<uint8_t> records = trial.syndromes(50);
        EXPECT_TRUE(trial.decode(*make_reference_backend(plain), records) ==
                    trial.decode(*make_reference_backend(trial.plan), records));
    }
}

}  // namespace
}  // namespace chromasweep
