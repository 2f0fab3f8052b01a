// The lift at one vertex: from toric corrections ρ_C to physical qubits. See lattices/tables/lift_tables.h.
#pragma once

#include "kernels/sites/plan_view.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Word>
struct Lift {
    LiftView tables;
    Field<Word> frames;
    Field<Word> correction;

    SITE_FUNCTION void operator()(uint32_t vertex, uint32_t word) const {
        const LiftSite site = tables.sites[vertex];
        const Column<Word> qubits = correction[word].from(site.qubit_base);
        // The lift is linear, so the copies are lifted one after another.
        for (uint32_t copies = site.copies; copies != 0; copies &= copies - 1) {
            const Column<Word> frame = frames[lowest_bit(copies) * correction.columns + word].from(site.input_base);
            Word sum{};
            for (uint32_t index = site.first_step; index < site.end_step; ++index) {
                const LiftStep step = tables.steps[index];
                sum ^= frame[step.input];
                if (step.output != LiftStep::no_output) toggle(qubits[step.output], sum);
            }
        }
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
