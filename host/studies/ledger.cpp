#include "host/studies/ledger.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace chromasweep {

Ledger::Ledger(const Config& config, uint64_t seed, const std::vector<ResultRow>& earlier,
               const std::vector<ResultRow>& totals)
    : config_(config), seed_(seed) {
    for (const ResultRow& row : totals) stored_.emplace(point_key(row.decoder, row.metadata), row);
    if (!config.precision) return;
    for (const ResultRow& row : earlier) {
        std::map<uint64_t, uint64_t>& so_far = errors_so_far_[point_key(row.decoder, row.metadata)];
        if (so_far.empty()) so_far[0] = 0;
        const auto [shots, errors] = *so_far.rbegin();
        so_far[shots + row.shots] = errors + row.errors;
    }
}

Ledger::Account Ledger::open_account(const Task& task) const {
    Account account;
    const std::string decoder(config_.decoders[task.decoder].label());
    account.unwritten = {0, 0, 0, 0, decoder, task.strong_id, task.metadata, {}};
    // All spellings of the point count. New shots go on from the task's own, or else from the first one stored.
    const auto [first, end] = stored_.equal_range(point_key(decoder, task.metadata));
    auto own = std::find_if(first, end, [&](const auto& item) { return item.second.strong_id == task.strong_id; });
    if (own == end && first != end) {
        own = first;
        account.unwritten.strong_id = own->second.strong_id;
        account.unwritten.metadata = own->second.metadata;
    }
    const auto [p, q] = noise_in(account.unwritten.metadata);
    account.work = {accounts_.size(), 0, 0, seed_, p, q, task.erasure, task.decoder, task.size, task.cycles};
    ResultRow& total = account.total = account.unwritten;
    if (own != end) total += own->second;
    // Shots whose seed is not recorded might be of this one, so they are skipped too.
    account.end = account.counted = account.issued =
        total.count(seed_shots_key(seed_)) + total.shots - seeded_shots(total);
    for (auto other = first; other != end; ++other) {
        if (other != own) total += other->second;
    }
    account.cost = std::pow(std::max(task.size, 1), config_.code.dimension()) * (task.cycles + 4.0 * task.size);
    return account;
}

void Ledger::demand(const Task& task, uint64_t shots) {
    const std::scoped_lock lock(mutex_);
    const auto [place, is_new] = account_of_.try_emplace(task.strong_id, accounts_.size());
    if (is_new) accounts_.push_back(open_account(task));
    Account& account = accounts_[place->second];
    account.end = account.counted + shots - std::min(shots, account.total.shots);
    account.work.most_shots = shots;
    unfinished_ += is_finished(account) ? 0 : 1;
    next_task_ = std::min(next_task_, place->second);
    first_unwritten_ = std::min(first_unwritten_, place->second);
}

std::pair<uint64_t, uint64_t> Ledger::first_shots(const Task& task, uint64_t shots) const {
    const std::scoped_lock lock(mutex_);
    const ResultRow& total = accounts_[account_of_.at(task.strong_id)].total;
    const auto so_far = errors_so_far_.find(point_key(total.decoder, total.metadata));
    if (so_far != errors_so_far_.end() && so_far->second.contains(shots)) return {shots, so_far->second.at(shots)};
    return {total.shots, total.errors};
}

bool Ledger::wait_for(std::chrono::microseconds time) const {
    std::unique_lock lock(mutex_);
    return finished_.wait_for(lock, time, [&] { return unfinished_ == 0; });
}

void Ledger::count(Account& account, const Report& report) const {
    const auto shots = static_cast<double>(report.work.end - report.work.first);
    for (const auto& [block, x_errors, z_errors, discards] : report.blocks) {
        if (is_finished(account)) return;
        ResultRow row{
            block.shots, block.errors, discards, report.seconds * static_cast<double>(block.shots) / shots,
            {},          {},           {},       {{"timeouts", block.timeouts}, {seed_shots_key(seed_), block.shots}}};
        if (config_.pauli) {
            row.custom_counts.insert({{"x_errors", x_errors}, {"z_errors", z_errors}});
        } else {
            row.custom_counts["steps"] = block.steps;
        }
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
        Account& account = accounts_[report.work.point];
        const bool was_finished = is_finished(account);
        account.early[report.work.first] = report;
        while (auto next = account.early.extract(account.counted)) count(account, next.mapped());
        if (!was_finished && is_finished(account) && --unfinished_ == 0) finished_.notify_all();
    }
    for (; !is_closed_ && next_task_ < accounts_.size(); ++next_task_) {
        Account& account = accounts_[next_task_];
        if (is_finished(account) || account.issued >= account.end) continue;
        if (account.started == Clock::time_point{}) account.started = account.written = Clock::now();
        const uint64_t blocks = report.work.point == next_task_ ? report.requested_blocks : 1;
        Work work = account.work;
        work.end = std::min(account.end, (account.issued / block_shots + blocks) * block_shots);
        work.first = std::exchange(account.issued, work.end);
        return work;
    }
    return expects_demands_ && !is_closed_ ? std::optional(Work{}) : std::nullopt;
}

void Ledger::end_demands() {
    const std::scoped_lock lock(mutex_);
    expects_demands_ = false;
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
            shots_needed = shots * static_cast<double>(config_.max_errors) /
                           std::max(0.5, static_cast<double>(account.total.errors));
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
