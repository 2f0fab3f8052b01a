// Hands out a study's shots and keeps its counts.
//
// Blocks of shots are counted strictly in order, whichever worker finishes first. So the counts of a task are always
// those of its first so many shots, and neither threads, ranks nor a kill and a restart can change the result.
#pragma once

#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>

#include "chromasweep/study.h"
#include "host/formats/results_csv.h"
#include "host/studies/task.h"
#include "host/studies/work.h"

namespace chromasweep {

class Ledger {
public:
    /// `earlier` has the rows of the results as they stand, and `totals` one for each strong_id.
    Ledger(const Config& config, uint64_t seed, const std::vector<ResultRow>& earlier,
           const std::vector<ResultRow>& totals);

    /// Asks that the task have so many shots, earlier ones included. What was asked of it before must be finished.
    void demand(const Task& task, uint64_t shots);
    /// The shots and errors of a finished task. Where its rows show them, these are those of its first so many shots,
    /// so that a search that resumes sees what it saw before.
    std::pair<uint64_t, uint64_t> first_shots(const Task& task, uint64_t shots) const;
    /// Whether all that was asked for is finished by then.
    bool wait_for(std::chrono::microseconds time) const;
    /// From now on nothing more is asked for; and after close(), nothing more is handed out.
    void end_demands();
    void close();

    std::optional<Work> exchange(const Report& report);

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
        /// All but its shots.
        Work work;
        /// Shots of this run's seed: the next to count, the next to hand out, and where the demand is met.
        uint64_t counted = 0;
        uint64_t issued = 0;
        uint64_t end = 0;
        std::map<uint64_t, Report> early;
        Clock::time_point started;
        Clock::time_point written;
        /// An estimate of the time for one shot, up to a factor that all tasks share.
        double cost = 0;
        uint64_t new_shots = 0;
        double new_seconds = 0;
    };

    Account open_account(const Task& task) const;
    bool is_finished(const Account& account) const {
        return account.counted >= account.end || account.total.errors >= config_.max_errors;
    }
    void count(Account& account, const Report& report) const;

    const Config& config_;
    const uint64_t seed_;
    const Clock::time_point started_ = Clock::now();
    /// The earlier totals, by point_key(); and the errors after each earlier row, by that and the shots so far.
    std::multimap<std::string, ResultRow> stored_;
    std::map<std::string, std::map<uint64_t, uint64_t>> errors_so_far_;

    mutable std::mutex mutex_;
    mutable std::condition_variable finished_;
    std::vector<Account> accounts_;
    std::map<std::string, size_t> account_of_;
    size_t unfinished_ = 0;
    size_t next_task_ = 0;
    size_t first_unwritten_ = 0;
    bool expects_demands_ = true;
    bool is_closed_ = false;
};

}  // namespace chromasweep
