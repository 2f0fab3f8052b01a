#include "host/experiments/ledger.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace chromasweep {

Ledger::Ledger(const Config& config, const std::vector<Task>& tasks, uint64_t seed,
               const std::vector<ResultRow>& earlier)
    : seed_(seed), max_errors_(config.max_errors), accounts_(tasks.size()) {
    std::multimap<std::string, const ResultRow*> by_point;
    std::map<std::string_view, const ResultRow*> by_id;
    for (const ResultRow& row : earlier) {
        by_point.emplace(point_key(row.decoder, row.metadata), &row);
        by_id[row.strong_id] = &row;
    }
    for (size_t index = 0; index < tasks.size(); ++index) {
        const Task& task = tasks[index];
        Account& account = accounts_[index];
        const std::string decoder(config.decoders[task.decoder].label());
        account.unwritten = {0, 0, 0, 0, decoder, task.strong_id, task.metadata, {}};
        // All spellings of the point count. New shots go on from the task's own, or else from the first one stored.
        const auto [first, end] = by_point.equal_range(point_key(decoder, task.metadata));
        const ResultRow* stored = by_id.contains(task.strong_id) ? by_id[task.strong_id] : nullptr;
        if (!stored && first != end) {
            stored = first->second;
            account.unwritten.strong_id = stored->strong_id;
            account.unwritten.metadata = stored->metadata;
        }
        std::tie(account.p, account.q) = noise_in(account.unwritten.metadata);
        ResultRow& total = account.total = account.unwritten;
        if (stored) total += *stored;
        // Shots whose seed is not recorded might be of this one, so they are skipped too.
        account.counted = account.issued = total.count(seed_shots_key(seed)) + total.shots - seeded_shots(total);
        for (auto other = first; other != end; ++other) {
            if (other->second != stored) total += *other->second;
        }
        account.end = account.counted + config.max_shots - std::min(config.max_shots, total.shots);
        account.cost = std::pow(std::max(task.size, 1), config.code.dimension()) * (task.cycles + 4.0 * task.size);
    }
}

void Ledger::count(Account& account, const Report& report) const {
    const auto shots = static_cast<double>(report.work.end - report.work.first);
    for (const Counts& block : report.blocks) {
        if (is_finished(account)) return;
        ResultRow row{
            block.shots, block.errors,
            0,           report.seconds * static_cast<double>(block.shots) / shots,
            {},          {},
            {},          {{"timeouts", block.timeouts}, {"steps", block.steps}, {seed_shots_key(seed_), block.shots}}};
        if (account.counted == 0) row.custom_counts[seed_starts_key(seed_)] = 1;
        account.total += row;
        account.unwritten += row;
        account.counted += row.shots;
        account.new_shots += row.shots;
        account.new_seconds += row.seconds;
    }
}

std::optional<Work> Ledger::exchange(const Report& report) {
    const std::scoped_lock lock(mutex_);
    if (!report.blocks.empty()) {
        Account& account = accounts_[report.work.task];
        account.early[report.work.first] = report;
        while (auto next = account.early.extract(account.counted)) count(account, next.mapped());
    }
    for (; !is_closed_ && next_task_ < accounts_.size(); ++next_task_) {
        Account& account = accounts_[next_task_];
        if (is_finished(account) || account.issued >= account.end) continue;
        if (account.started == Clock::time_point{}) account.started = account.written = Clock::now();
        const uint64_t blocks = report.work.task == next_task_ ? report.appetite : 1;
        const uint64_t end = std::min(account.end, (account.issued / block_shots + blocks) * block_shots);
        return Work{next_task_, std::exchange(account.issued, end), end, seed_, account.p, account.q};
    }
    return std::nullopt;
}

void Ledger::close() {
    const std::scoped_lock lock(mutex_);
    is_closed_ = true;
}

std::vector<ResultRow> Ledger::take_rows(bool all) {
    using namespace std::chrono_literals;
    const std::scoped_lock lock(mutex_);
    const Clock::time_point now = Clock::now();
    std::vector<ResultRow> rows;
    for (size_t index = first_unwritten_; index <= next_task_ && index < accounts_.size(); ++index) {
        Account& account = accounts_[index];
        // A kill loses little of the work so far, and a task that runs for days still has few rows.
        const auto wait = std::clamp<Clock::duration>((now - account.started) / 4, 250ms, 30s);
        if (account.unwritten.shots > 0 && (all || is_finished(account) || now - account.written > wait)) {
            ResultRow& row = account.unwritten;
            rows.push_back(std::exchange(row, {0, 0, 0, 0, row.decoder, row.strong_id, row.metadata, {}}));
            account.written = now;
        }
        if (index == first_unwritten_ && is_finished(account)) ++first_unwritten_;
    }
    return rows;
}

std::vector<ResultRow> Ledger::totals() const {
    const std::scoped_lock lock(mutex_);
    std::vector<ResultRow> rows;
    for (const Account& account : accounts_) {
        if (account.total.shots > 0) rows.push_back(account.total);
    }
    return rows;
}

// A task that has not begun is taken to be as fast for its cost as the last one measured, and to need as many shots.
Progress Ledger::progress() const {
    const std::scoped_lock lock(mutex_);
    Progress progress{0, accounts_.size(), 0, {}};
    double spent = 0;
    double left = 0;
    double seconds_per_cost = 0;
    double shots_needed = HUGE_VAL;
    for (const Account& account : accounts_) {
        const auto shots = static_cast<double>(account.total.shots);
        spent += account.new_seconds;
        if (account.new_shots > 0) {
            seconds_per_cost = account.new_seconds / static_cast<double>(account.new_shots) / account.cost;
        }
        if (shots > 0) {
            shots_needed =
                shots * static_cast<double>(max_errors_) / std::max(0.5, static_cast<double>(account.total.errors));
        }
        if (is_finished(account)) {
            ++progress.finished_points;
        } else {
            left += std::clamp(shots_needed - shots, 0.0, static_cast<double>(account.end - account.counted)) *
                    account.cost * seconds_per_cost;
        }
    }
    if (spent > 0) {
        progress.fraction = spent / (spent + left);
        progress.seconds_left = std::chrono::duration<double>(Clock::now() - started_).count() * left / spent;
    }
    return progress;
}

}  // namespace chromasweep
