// The sweep's plan: its tables, and the schedule of its directions.
#pragma once

#include "kernels/restriction/restriction_plan.h"
#include "kernels/restriction/schedule.h"
#include "kernels/sweep/tables/own_rule.h"
#include "kernels/sweep/tables/row_tables.h"

namespace chromasweep {

struct SweepSettings : Schedule {
    bool trailing = true;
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
