// What passes between the ledger of a study and its workers, on one machine or across ranks.
#pragma once

#include <optional>

#include "kernels/plan/engine.h"

namespace chromasweep {

/// Shots [first, end) of one point. If there are none, the worker should ask again soon.
struct Work {
    uint64_t point = 0;
    uint64_t first = 0;
    uint64_t end = 0;
    uint64_t seed = 0;
    /// To the last digit as in the rows that the results already have, since the shots depend on that.
    double p = 0;
    double q = 0;
    /// The rest of the point's Task.
    double erasure = 0;
    uint64_t decoder = 0;
    int32_t size = 0;
    uint32_t cycles = 0;
    /// No later work of this point goes past so many shots, unless a search asks for more.
    uint64_t most_shots = 0;
};

struct BlockCounts {
    Counts counts;
    /// With Pauli noise, the shots in which each sector fails.
    uint64_t x_errors = 0;
    uint64_t z_errors = 0;
    /// The shots whose gap is below min_gap. They are no errors.
    uint64_t discards = 0;
};

struct Report {
    Work work;
    /// For each block of shots that the work touched. Empty in a worker's first report.
    std::vector<BlockCounts> blocks;
    double seconds = 0;
    /// How many blocks the worker wants next, if the point stays the same.
    uint64_t requested_blocks = 1;
};

/// Takes a report, and gives the next work or, at the end, none. Safe to call from several threads.
using Exchange = std::function<std::optional<Work>(const Report&)>;

}  // namespace chromasweep
