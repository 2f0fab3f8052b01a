// One cycle of belief propagation, as the kernels that it is made of, and where the cycles of a window are kept.
#pragma once

#include "kernels/belief/belief.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// What a shot keeps from cycle to cycle. With a window of 1, that is its beliefs. With a longer one, it is a ring of
/// whole CycleStates.
struct WindowLayout {
    uint32_t qubits, checks, entries;
    uint32_t window;

    SITE_FUNCTION size_t per_cycle() const { return 3 * size_t{qubits} + checks + entries; }
    SITE_FUNCTION size_t per_shot() const { return window == 1 ? qubits : window * per_cycle(); }
};

template <class Word, class Belief>
struct BeliefCycle {
    WeighCheck<Word, Belief> weigh;
    AgeBeliefs<Word, Belief> age;
    uint32_t iterations;
    /// Left out if its correction is empty.
    FlipBelieved<Word, Belief> flip;
    bool is_last;
    WindowLayout layout;
    /// How many came before this one.
    uint32_t number;
    BeliefConstants old_constants;
    /// The ring of the columns that the kernels are aimed at.
    Field<Belief> ring = {};

    SITE_FUNCTION const CycleState<Belief>& newest() const { return age.cycle; }

    /// Points the kernels at some columns of shots, and at where the cycle is held.
    SITE_FUNCTION void aim(uint32_t first_column, const CycleState<Belief>& cycle) {
        weigh.shots = age.shots = flip.shots = {first_column};
        age.cycle = cycle;
        age.earlier = flip.beliefs = cycle.beliefs;
        weigh.gains = cycle.gains;
    }

    /// The same for a window. `kept` is what all shots of the batch keep.
    SITE_FUNCTION void aim_at_window(uint32_t first_column, uint32_t columns, Belief* kept) {
        ring = {kept + first_column * layout.per_shot(), 0, columns};
        aim(first_column, held(0));
        if (number > 0) age.earlier = held(1).beliefs;
    }

    /// One iteration on a window, from its oldest cycle to its newest. `launch` runs a kernel on all qubits, and
    /// `update_checks` takes a CycleState through all layers with a MessageShape. News from the newest cycle
    /// travels back one cycle in each iteration, so an older cycle rests until it can have arrived.
    ON_EITHER_SIDE
    template <class Launch, class UpdateChecks>
    SITE_FUNCTION void iterate_window(uint32_t iteration, Launch&& launch, UpdateChecks&& update_checks) const {
        const uint32_t oldest = number < layout.window ? number : layout.window - 1;
        for (uint32_t back = oldest + 1; back-- > 0;) {
            if (iteration < back) continue;
            const CycleState<Belief> none{};
            const CycleState<Belief> cycle = held(back);
            launch(ExchangeBeliefs<Belief>{back < oldest ? held(back + 1) : none, cycle,
                                           back > 0 ? held(back - 1) : none, age.priors, old_constants.backward_gain});
            const BeliefConstants constants = back > 0 ? old_constants : weigh.constants;
            update_checks(cycle, constants.shape_in(iteration, iterations));
        }
    }

private:
    /// The cycle so many before this one.
    SITE_FUNCTION CycleState<Belief> held(uint32_t back) const {
        Belief* next = ring.data + (number - back) % layout.window * layout.per_cycle() * ring.columns;
        const auto take = [&](uint32_t sites) INLINED {
            const Field<Belief> field{next, sites, ring.columns};
            next += field.size();
            return field;
        };
        return {take(layout.qubits), take(layout.checks), take(layout.entries), take(layout.qubits),
                take(layout.qubits)};
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
