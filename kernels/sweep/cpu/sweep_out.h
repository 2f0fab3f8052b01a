// The sweep after the last measurement, for either of the CPU's sweepers.
#pragma once

#include "kernels/cpu/simd.h"
#include "kernels/plan/engine.h"
#include "kernels/sweep/sweep_plan.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// Sweeps one restricted syndrome until nothing more can change or time is up, and returns the shots that are still
/// violated. Raises each shot's `steps` to the last step in which it acted, or to the limit if it is one of those.
template <class Sweeper>
SimdWord sweep_out(Sweeper& sweeper, const SweepSettings& settings, const EngineOptions& options, uint32_t* steps) {
    const auto raise_steps = [&](const SimdWord& shots, uint32_t step) {
        if (any(shots)) for_each_lane(shots, [&](uint32_t lane) { steps[lane] = std::max(steps[lane], step); });
    };
    SweepSettings::Leg leg{0, 0};
    SimdWord moving{};
    for (uint32_t now = 0; now < settings.max_steps;) {
        options.check_stop();
        const bool has_turned = now == 0 || (now == leg.end && settings.directions > 1);
        if (now == leg.end) leg = settings.leg_at(now);
        const SimdWord moved = sweeper.step(leg.direction, has_turned);
        raise_steps(moving & ~moved, now++);
        moving = moved;
        if (any(moving)) continue;
        if (!any(sweeper.unfinished_shots())) return SimdWord{};
        // If no vertex acts, none will until the direction changes.
        now = settings.directions > 1 ? leg.end : settings.max_steps;
    }
    const SimdWord violated = sweeper.unfinished_shots();
    raise_steps(violated | moving, settings.max_steps);
    return violated;
}

/// The sweep after a noisy measurement.
template <class Sweeper>
void sweep_in_cycle(Sweeper& sweeper, const SweepSettings& settings, const EngineOptions& options, uint32_t cycle) {
    for (uint32_t step = 0; step < settings.steps_per_cycle; ++step) {
        options.check_stop();
        sweeper.step(settings.direction_in_cycle(cycle), step == 0);
    }
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
