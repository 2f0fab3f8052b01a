// A threshold study in one process, which may be one rank of many.
#pragma once

#include "chromasweep/study.h"
#include "host/formats/results_csv.h"
#include "host/studies/setup.h"
#include "host/studies/task.h"
#include "host/studies/work.h"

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

    const Setup setup_;
    const RunOptions options_;
    /// For a search, one for each curve.
    const std::vector<Task> tasks_;
};

/// Below 2^53, so that any JSON reader keeps it whole.
uint64_t draw_seed();
/// That of the options, or else `usual`, or else one that is drawn and told.
uint64_t choose_seed(const RunOptions& options, std::optional<uint64_t> usual);

}  // namespace chromasweep
