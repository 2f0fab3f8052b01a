// How long a local decoder runs, and how its directions take turns. An automaton's directions are its lists of phases.
#pragma once

#include <cstdint>

namespace chromasweep {

struct Schedule {
    /// How many directions take turns: 1 for a fixed direction.
    uint32_t directions = 1;
    /// Steps in each direction after the last, perfect measurement.
    uint32_t period = 1;
    /// If set, the first directions last two steps, and every fourth one step more, up to `period`.
    bool is_growing = false;
    /// Cycles in each direction while measurements are noisy.
    uint32_t noisy_period = 1;
    uint32_t steps_per_cycle = 1;
    uint32_t max_steps = 0;

    /// The steps from one change of direction to the next.
    struct Leg {
        uint32_t direction;
        uint32_t end;
    };

    constexpr Leg leg_at(uint32_t step) const {
        uint32_t legs = 0;
        uint32_t start = 0;
        uint32_t length = is_growing && period > 2 ? 2 : period;
        for (; length < period && step - start >= 4 * length; start += 4 * length++) legs += 4;
        const uint32_t whole = (step - start) / length;
        return {(legs + whole) % directions, start + (whole + 1) * length};
    }
    uint32_t direction_at_step(uint32_t step) const { return leg_at(step).direction; }
    constexpr uint32_t direction_in_cycle(uint32_t cycle) const { return cycle / noisy_period % directions; }
};

}  // namespace chromasweep
