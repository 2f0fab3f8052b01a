// Hands out a study's shots and keeps its counts.
//
// Blocks of shots are counted strictly in order, whichever worker finishes first. So the counts of a task are always
// those of its first so many shots, and neither threads, ranks nor a kill and a restart can change the result.
#pragma once

#include <chrono>
#include <map>
#include <mutex>

#include "chromasweep/study.h"
#include "host/experiments/task.h"
#include "host/experiments/work.h"
#include "host/formats/results_csv.h"

namespace chromasweep {

class Ledger {
public:
    /// `earlier` has one row for each strong_id.
    Ledger(const Config& config, const std::vector<Task>& tasks, uint64_t seed, const std::vector<ResultRow>& earlier);

    std::optional<Work> exchange(const Report& report);
    /// From now on there is no more work.
    void close();

    /// The rows to write: of finished tasks, of those that have waited long enough, or with `all` of any with news.
    std::vector<ResultRow> take_rows(bool all);
    /// One row for each task that has shots, earlier ones included.
    std::vector<ResultRow> totals() const;
    Progress progress() const;

private:
    using Clock = std::chrono::steady_clock;

    struct Account {
        ResultRow total;
        ResultRow unwritten;
        double p = 0;
        double q = 0;
        /// Shots of this run's seed: the next to count, the next to hand out, and where max_shots is reached.
        uint64_t counted = 0;
        uint64_t issued = 0;
        uint64_t end = 0;
        std::map<uint64_t, Report> early;
        Clock::time_point started;
        Clock::time_point written;
        /// A guess of the time for one shot, up to a factor that all tasks share.
        double cost = 0;
        uint64_t new_shots = 0;
        double new_seconds = 0;
    };

    bool is_finished(const Account& account) const {
        return account.counted >= account.end || account.total.errors >= max_errors_;
    }
    void count(Account& account, const Report& report) const;

    const uint64_t seed_;
    const uint64_t max_errors_;
    const Clock::time_point started_ = Clock::now();

    mutable std::mutex mutex_;
    std::vector<Account> accounts_;
    size_t next_task_ = 0;
    size_t first_unwritten_ = 0;
    bool is_closed_ = false;
};

}  // namespace chromasweep
