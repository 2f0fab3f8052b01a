// Proves, where errors are sparse, that a solution is lighter than every other. No further order of colors can then
// change it.
//
// Each of its columns shares its weight among its violated rows. If no column of the problem costs less than the shares
// of its rows, no solution is lighter, and one that is as light has only columns that cost exactly so much.
#pragma once

#include "host/concatenated/matching_graphs.h"

namespace chromasweep {

class Minimality {
public:
    explicit Minimality(const MatchingGraphs& graphs);

    /// Under the priors' weights. False means only that this proof fails.
    bool proves(const Indices& columns, const Indices& syndrome);

private:
    struct Row {
        bool is_violated = false;
        bool has_share = false;
        /// The columns at this row that cost exactly their shares.
        uint32_t tight_columns = 0;
    };

    bool share_weights(const Indices& columns);
    bool is_only_cover(const Indices& columns);
    bool is_usable(uint32_t column) const;
    bool is_bound(uint32_t row) const { return !graphs_.columns_at[row].empty(); }

    const MatchingGraphs& graphs_;
    const bool has_positive_weights_;

    // These two are all zero between calls.
    std::vector<Row> rows_;
    std::vector<int64_t> shares_;  // By column.

    // Of one call.
    Indices reached_, tight_;
};

}  // namespace chromasweep
