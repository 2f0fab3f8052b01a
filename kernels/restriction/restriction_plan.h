// The plan of the Restriction Decoder: how a syndrome is restricted, and how the toric corrections are lifted. A toric
// decoder's plan adds its own tables.
#pragma once

#include "kernels/plan/plan.h"
#include "lattices/tables/descent_tables.h"
#include "lattices/tables/lift_tables.h"
#include "lattices/tables/side_tables.h"

namespace chromasweep {

struct RestrictionOptions {
    DecodeOn decode_on = DecodeOn::original;
    int lift_color = 0;
    /// The toric decoder gets the code itself, and not its restrictions.
    bool is_whole = false;
    uint32_t descent_rounds = 0;

    Restrictions apply_to(const CssCode& code) const {
        return is_whole ? unrestricted(code) : make_restrictions(code, decode_on, lift_color);
    }
};

struct RestrictionPlan : Plan {
    RestrictionPlan(std::shared_ptr<const CssCode> on, Restrictions restricted, uint32_t descent_rounds = 0);

    /// The part of the lift that writes the logicals' qubits, if the toric decoder can keep just what that reads.
    virtual const LiftTables* watched_lift() const { return nullptr; }

    Restrictions restrictions;
    LiftTables lift;
    SideTables sides;
    uint32_t descent_rounds;
    /// Empty without rounds.
    DescentTables descent;
};

/// A row is a check of the code, and then its targets. The rows are in the order of those, so that restricting passes
/// through each toric syndrome once.
Csr fan_out_of(const Restrictions& restrictions);

}  // namespace chromasweep
