// The order in which a CPU thread takes an automaton's sites.
//
// A phase is synchronous, but a thread takes one site after another. So a flip can go straight into a violated check
// that no later site reads. Only the other flips wait in change_region until the phase ends.
#pragma once

#include "kernels/automaton/automaton_plan.h"

namespace chromasweep {

struct CpuSchedule {
    /// Sites that follow each other in the rows of one routine.
    struct Run {
        uint32_t routine, first, sites;
        /// The phase's place in the step, and the fields whose copies have changed places since the step began.
        uint32_t place = 0, swapped = 0;
    };
    /// In place of a routine: the run's checks in `waiting` get the flips that have waited.
    static constexpr uint32_t add_changes = no_index;

    struct Step {
        std::vector<Run> runs;
        /// The same sites, but those that flip no watched qubit leave the frame alone.
        std::vector<Run> watched_runs;
        bool flips = false;
    };

    explicit CpuSchedule(const AutomatonPlan& plan);

    /// An even one has rows, and the next is the same without the frame, on those rows.
    std::vector<Routine> routines;
    /// The checks whose flips wait, for one phase after another.
    std::vector<uint32_t> waiting;
    /// For each list of phases.
    std::vector<Step> steps;

    const uint32_t* rows_of(const Run& run) const {
        const Routine& owner = routines[run.routine & ~1U];
        return &owner.rows[size_t{run.first} * owner.width];
    }
};

}  // namespace chromasweep
