// Splitting: follows a population of failing shots down from noise at which they are common. docs/rare.md has the
// method.
#pragma once

#include <functional>

#include "host/rare/fatal_faults.h"
#include "host/rare/population.h"

namespace chromasweep {

inline constexpr size_t population_shots = 512;

/// Fills in all but the seed, the index and the seconds. `on_rung` hears about what share of the way is done.
Population descend_ladder(Scorer& scorer, const FatalFaults& fatal, uint64_t key,
                          const std::function<void(double)>& on_rung);

}  // namespace chromasweep
