// The threads of every command. All stop when one of them throws, or when their caller does.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace chromasweep {

class Scheduler {
public:
    /// So many threads start at once, and each calls `work`.
    Scheduler(size_t threads, std::function<void()> work);
    Scheduler(Scheduler&&) = delete;
    /// Abandons the work in hand, and waits for the threads.
    ~Scheduler() { stop(); }

    /// Calls `work` on this thread too.
    void join_in();
    /// Whether all threads have ended by then. These two throw what a thread has thrown, if any has.
    bool wait_for(std::chrono::microseconds time);
    /// Until all have ended. It calls `poll` now and then, if that is set.
    void wait(const std::function<void()>& poll);

private:
    void stop();

    const std::function<void()> work_;
    std::atomic<bool> is_stopping_ = false;
    std::mutex mutex_;
    std::condition_variable changed_;
    size_t ended_ = 0;
    std::exception_ptr failure_;
    std::vector<std::thread> threads_;
};

/// Throws if the scheduler that this thread works for is stopping.
void check_abandoned();
/// What an engine should poll: that, and `poll` if it is set.
std::function<void()> polling(std::function<void()> poll = {});

/// Hands batches to threads with their workers, such as engines, and keeps idle workers for the next call. A worker has
/// a capacity(). Safe to call from several threads.
template <class Worker, class Purpose = int>
class WorkerPool {
public:
    WorkerPool(std::function<std::unique_ptr<Worker>(const Purpose&)> make, std::function<void()> poll)
        : make_(std::move(make)), poll_(std::move(poll)) {}

    /// Calls `action` with a worker, its first shot and their number. Only workers of the latest purpose are kept.
    void for_each_batch(size_t shots, size_t threads, const std::function<void(Worker&, size_t, uint32_t)>& action,
                        const Purpose& purpose = {}) {
        if (shots == 0) return;
        std::unique_ptr<Worker> own = take(purpose);
        const size_t helpers = std::min(threads - 1, (shots - 1) / own->capacity());
        std::atomic<size_t> next = 0;
        const std::thread::id caller = std::this_thread::get_id();
        Scheduler scheduler(helpers, [&] {
            std::unique_ptr<Worker> worker = std::this_thread::get_id() == caller ? std::move(own) : take(purpose);
            const size_t capacity = worker->capacity();
            for (size_t first = 0; (first = next.fetch_add(capacity)) < shots;)
                action(*worker, first, static_cast<uint32_t>(std::min(capacity, shots - first)));
            const std::scoped_lock lock(mutex_);
            if (purpose == idle_purpose_ && idle_.size() < threads) idle_.push_back(std::move(worker));
        });
        scheduler.join_in();
        scheduler.wait(poll_);
    }

private:
    std::unique_ptr<Worker> take(const Purpose& purpose) {
        std::unique_lock lock(mutex_);
        if (std::exchange(idle_purpose_, purpose) != purpose) idle_.clear();
        if (idle_.empty()) return lock.unlock(), make_(purpose);
        std::unique_ptr<Worker> worker = std::move(idle_.back());
        idle_.pop_back();
        return worker;
    }

    const std::function<std::unique_ptr<Worker>(const Purpose&)> make_;
    const std::function<void()> poll_;
    std::mutex mutex_;
    Purpose idle_purpose_{};
    std::vector<std::unique_ptr<Worker>> idle_;
};

}  // namespace chromasweep
