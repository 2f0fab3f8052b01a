// An automaton's routines as CUDA source, for NVRTC. Only numbers enter it, and none of the user's names.
#pragma once

#include "kernels/automaton/automaton_plan.h"

namespace chromasweep {

/// The one parameter of the kernels. The source declares it again, member for member.
struct AutomatonJob {
    /// With the columns interleaved, as in a Field.
    uint32_t* state = nullptr;
    const uint32_t* rows = nullptr;
    /// For each column: the lanes that have not ended, and room for those that have a violated check.
    uint32_t* active = nullptr;
    uint32_t* violated = nullptr;
    /// For each shot. Null in a noisy cycle, in which no lane ends.
    uint32_t* steps = nullptr;
    /// Unless null, it is raised if a lane goes on.
    uint32_t* goes_on = nullptr;
    /// The steps before step 0 of this cycle.
    uint64_t earlier_steps = 0;
    uint32_t columns = 0;
    /// Of one copy.
    uint32_t words = 0;
    uint32_t swapped = 0;
    /// The steps of this launch. In a noisy cycle they all take one list; later the lists take turns.
    uint32_t first = 0, end = 0;
    uint32_t list = 0;
    /// A streaming pass is this phase of its step.
    uint32_t place = 0;
};

/// The rows of all routines, in their order. Each routine has one entry of all its sites after another.
std::vector<uint32_t> rows_for_gpu(const AutomatonPlan& plan);

/// Defines `automaton_on_chip`: a block keeps a column in shared memory, and takes all the job's steps.
std::string resident_source(const AutomatonPlan& plan, uint32_t threads);

/// Defines `automaton_pass_N` for each pass of the plan in order, `automaton_changes` and `automaton_settle`. A thread
/// is one column of one site.
std::string streaming_source(const AutomatonPlan& plan);

}  // namespace chromasweep
