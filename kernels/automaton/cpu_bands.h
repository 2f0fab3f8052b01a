// Reorders a step so that a band of the lattice goes through all its phases while it is in the cache.
#pragma once

#include "kernels/automaton/cpu_schedule.h"

namespace chromasweep {

/// Cuts the runs into short pieces. Each piece of the last phase then comes right after those that it needs. Pieces
/// that touch the same words keep their order, so the step does what it did.
std::vector<CpuSchedule::Run> in_bands(std::span<const CpuSchedule::Run> step, const CpuSchedule& schedule,
                                       std::span<const Region> regions);

}  // namespace chromasweep
