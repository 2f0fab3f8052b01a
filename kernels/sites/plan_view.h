// A plan's arrays as plain pointers, valid where the kernels run.
#pragma once

#include "kernels/plan/plan.h"
#include "kernels/words/word.h"

namespace chromasweep::CHROMASWEEP_TARGET {

struct CsrView {
    const uint32_t* offsets;
    const uint32_t* entries;
};

inline CsrView view_of(const Csr& matrix) {
    return {matrix.offsets.data(), matrix.entries.data()};
}

struct SweepView {
    const SweepSite* sites;
    const SweepStencil* stencils;
    const uint8_t* compiled_rules;
    const int32_t* offsets;
    const uint64_t* flips;
    const uint32_t* bounds;
    uint32_t shapes;

    /// Kernels see the stencils of one direction.
    SITE_FUNCTION SweepView toward(uint32_t direction) const {
        SweepView view = *this;
        view.stencils += size_t{direction} * shapes;
        view.compiled_rules += size_t{direction} * shapes;
        return view;
    }
};

struct LiftView {
    const LiftSite* sites;
    const LiftStep* steps;
};

struct RowView {
    const uint16_t* near;
    const uint32_t* checks;
    const uint32_t* faces;
    const uint8_t* restricted_positions;
    const uint32_t* watched_sites;
    const uint8_t* watching;
};

struct PlanView {
    CsrView checks;
    CsrView logicals;
    SweepView sweep;
    RowView rows;
    const uint8_t* watched_vertices;
    LiftView lift;
    LiftView watched_lift;
    const SideQubit* side_qubits;
    const uint32_t* side_starts;
    CsrView descent_stars;
    const uint32_t* layers;
    /// Each device keeps the entries of the layered checks in its own order.
    const uint32_t* layered_offsets;
    CsrView relations;
    CsrView relations_of;
};

/// `place` takes a vector and returns where the kernels find it.
template <class Place>
PlanView view_of(const Plan& plan, Place&& place) {
    const auto csr = [&](const Csr& matrix) { return CsrView{place(matrix.offsets), place(matrix.entries)}; };
    const auto lift = [&](const LiftTables& tables) { return LiftView{place(tables.sites), place(tables.steps)}; };
    const SweepTables& sweep = plan.sweep;
    const RowTables& rows = plan.rows;
    return {csr(plan.code->checks),
            csr(plan.code->logicals),
            {place(sweep.sites), place(sweep.stencils), place(plan.compiled_rules), place(sweep.offsets),
             place(sweep.flips), place(sweep.bounds), sweep.shapes},
            {place(rows.near), place(rows.checks), place(rows.faces), place(rows.restricted_positions),
             place(rows.watched_sites), place(rows.watching)},
            place(plan.watch.vertices),
            lift(plan.lift),
            lift(plan.watch.lift),
            place(plan.sides.qubits),
            place(plan.sides.starts),
            csr(plan.descent.stars),
            place(plan.layers.entries),
            place(plan.layered_checks.offsets),
            csr(plan.relations),
            csr(plan.relations_of)};
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
