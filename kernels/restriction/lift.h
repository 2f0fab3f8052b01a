// The lift at one vertex: from toric corrections ρ_C to physical qubits. See lattices/tables/lift_tables.h.
#pragma once

#include "kernels/restriction/restriction_plan.h"
#include "kernels/words/word.h"

namespace chromasweep::CHROMASWEEP_TARGET {

struct LiftView {
    const LiftSite* sites;
    const LiftStep* steps;
};

template <class Word>
struct Lift {
    LiftView tables;
    Field<Word> frames;
    Field<Word> correction;

    SITE_FUNCTION void operator()(uint32_t vertex, uint32_t word) const {
        const LiftSite site = tables.sites[vertex];
        // The lift is linear, so the copies are lifted one after another.
        for (uint32_t copies = site.copies; copies != 0; copies &= copies - 1) {
            walk(site, frames[lowest_bit(copies) * correction.columns + word], correction[word],
                 [](Word sum) INLINED { return sum; });
        }
    }

    /// `to_shots` takes a word of the frame to one of the correction.
    template <class ToShots>
    SITE_FUNCTION void walk(const LiftSite& site, Column<Word> frame, Column<Word> qubits, ToShots to_shots) const {
        frame = frame.from(site.input_base);
        qubits = qubits.from(site.qubit_base);
        Word sum{};
        UNROLLED_BY(4)
        for (uint32_t index = site.first_step; index < site.end_step; ++index) {
            const LiftStep step = tables.steps[index];
            sum ^= frame[step.input];
            if (step.output != LiftStep::no_output) toggle(qubits[step.output], to_shots(sum));
        }
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
