// The sweep's tables as plain pointers, valid where the kernels run.
#pragma once

#include "kernels/sweep/sweep_plan.h"
#include "kernels/words/word.h"

namespace chromasweep::CHROMASWEEP_TARGET {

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

struct RowView {
    const uint16_t* near;
    const uint32_t* checks;
    const uint32_t* faces;
    const uint8_t* restricted_positions;
    const uint32_t* watched_sites;
    const uint8_t* watching;
};

template <class Device>
SweepView sweep_view(Device& device, const SweepPlan& plan) {
    return device.shared(plan, [&](auto& keep) {
        const SweepTables& sweep = plan.sweep;
        return SweepView{keep(sweep.sites),   keep(sweep.stencils), keep(plan.compiled_rules),
                         keep(sweep.offsets), keep(sweep.flips),    keep(sweep.bounds),
                         sweep.shapes};
    });
}

template <class Device>
RowView row_view(Device& device, const RowTables& rows) {
    return device.shared(rows, [&](auto& keep) {
        return RowView{keep(rows.near),          keep(rows.checks),  keep(rows.faces), keep(rows.restricted_positions),
                       keep(rows.watched_sites), keep(rows.watching)};
    });
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
