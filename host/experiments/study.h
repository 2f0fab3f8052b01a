// A threshold study in one process, which may be one rank of many.
#pragma once

#include "chromasweep/study.h"
#include "host/backends/placement.h"
#include "host/experiments/task.h"
#include "host/experiments/work.h"
#include "host/formats/results_csv.h"

namespace chromasweep {

/// Passes on the reports of other ranks' workers. Returns whether any of those workers is still running.
using ServeOthers = std::function<bool(const Exchange&)>;

class Study {
public:
    /// Refuses at once what cannot run or cannot fit in memory.
    Study(Config config, RunOptions options, LocalRank local = {});

    /// Keeps the ledger and the results file, and works too. Returns one row for each point.
    std::vector<ResultRow> lead(const ServeOthers& serve_others = nullptr) const;
    /// Works for the rank that leads.
    void assist(const Exchange& exchange) const;

    /// The same for all ranks that have the same points.
    std::string fingerprint() const;

private:
    void say(const std::string& message) const;
    uint64_t choose_seed() const;

    const Config config_;
    const RunOptions options_;
    std::vector<Placement> placements_;
    std::vector<Task> tasks_;
    std::vector<std::string> warnings_;
};

/// Below 2^53, so that any JSON reader keeps it whole.
uint64_t draw_seed();

}  // namespace chromasweep
