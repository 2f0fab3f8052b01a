// Everything that a decoder derives from its code once, and the settings that it is then run with.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "kernels/sweep/tables/own_rule.h"
#include "kernels/sweep/tables/row_tables.h"
#include "kernels/sweep/tables/sweep_tables.h"
#include "kernels/sweep/tables/watch_tables.h"
#include "lattices/base/rates.h"
#include "lattices/tables/descent_tables.h"
#include "lattices/tables/lift_tables.h"
#include "lattices/tables/side_tables.h"

namespace chromasweep {

/// Where a layer lies in the layered checks.
struct LayerExtent {
    uint32_t first_check;
    uint32_t checks;
    uint32_t first_entry;
    /// Of its checks, or 0 if they differ.
    uint32_t weight;
};

struct Plan {
    std::shared_ptr<const CssCode> code;
    Restrictions restrictions;
    LiftTables lift;
    SideTables sides;
    /// Empty without the descent.
    DescentTables descent;
    /// Empty unless the toric decoder is the sweep.
    SweepTables sweep;
    /// For each sweep stencil, its compiled rule, or 0 if its table is looked up.
    std::vector<uint8_t> compiled_rules;
    /// Empty where an outcome needs the whole correction.
    WatchTables watch;
    /// Empty unless the sweep is on bcc.
    RowTables rows;
    /// Empty unless belief propagation runs first.
    Csr layers;
    /// The code's checks in the order of `layers`, so that a layer's messages lie together.
    Csr layered_checks;
    std::vector<LayerExtent> layer_extents;
    /// The relations among the checks, and those that each check is in.
    Csr relations;
    Csr relations_of;
    /// Empty, or what the user should know of a rule.
    std::string warning;

    bool has_sweep() const { return !sweep.sites.empty(); }
    /// Whether the correction of a shot that sweeps clean is sure to have its syndrome.
    bool is_clean_sweep_valid() const { return has_sweep() && lift.is_always_solvable && sides.are_always_solvable; }
    bool has_watch() const { return !watch.faces.empty(); }
    bool has_rows() const { return rows.length > 0; }
    bool has_belief() const { return layers.rows() > 0; }
};

/// The choices that a plan depends on.
struct PlanKind {
    DecodeOn decode_on = DecodeOn::original;
    int lift_color = 0;
    bool sweep = true;
    bool belief = false;
    bool descent = false;
    /// The host's decoder gets the code itself, and not its restrictions.
    bool is_whole = false;
    std::shared_ptr<const SweepRule> rule = {};

    bool operator==(const PlanKind&) const = default;
};

std::shared_ptr<const Plan> make_plan(std::shared_ptr<const CssCode> code, const PlanKind& kind);

/// A row is a check of the code, and then its targets. The rows are in the order of those, so that restricting passes
/// through each toric syndrome once.
Csr fan_out_of(const Restrictions& restrictions);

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

struct BeliefSettings {
    uint32_t iterations = 0;
    uint32_t iterations_per_cycle = 0;
    /// The noise that the decoder assumes.
    Rates p;
    Rates q;
};

struct Settings {
    SweepSettings sweep;
    BeliefSettings belief;
    /// Rounds of the descent.
    uint32_t descent = 0;
};

}  // namespace chromasweep
