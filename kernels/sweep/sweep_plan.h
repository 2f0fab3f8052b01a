// The sweep's plan: its tables, and the schedule of its directions.
#pragma once

#include "kernels/restriction/restriction_plan.h"
#include "kernels/sweep/tables/own_rule.h"
#include "kernels/sweep/tables/row_tables.h"

namespace chromasweep {

struct SweepSettings {
    bool trailing = true;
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

struct SweepPlan : RestrictionPlan {
    /// A user's `rule` may be null. The settings are left for the caller.
    SweepPlan(const std::shared_ptr<const CssCode>& on, const RestrictionOptions& options,
              const SweepRule* rule = nullptr);

    ReferenceMaker reference(const EngineOptions& options) const override;
    const LiftTables* watched_lift() const override { return has_watch() ? &watch.lift : nullptr; }

    bool has_watch() const { return !watch.faces.empty(); }
    bool has_rows() const { return rows.length > 0; }

    SweepSettings settings;
    SweepTables sweep;
    /// For each stencil, the number of its compiled rule, or 0 if its table is looked up.
    std::vector<uint8_t> compiled_rules;
    /// Empty where scoring needs the whole correction.
    WatchTables watch;
    /// Empty unless the lattice is bcc.
    RowTables rows;
};

}  // namespace chromasweep
