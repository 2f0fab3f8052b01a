#include "host/backends/scheduler.h"

namespace chromasweep {
namespace {

/// Engines outlive schedulers, so they look here.
thread_local const std::atomic<bool>* own_scheduler_stops = nullptr;

struct Abandoned : std::exception {};

}  // namespace

Scheduler::Scheduler(size_t threads, std::function<void()> work) : work_(std::move(work)) {
    try {
        while (threads_.size() < threads) {
            threads_.emplace_back([this] {
                join_in();
                const std::scoped_lock lock(mutex_);
                ++ended_;
                changed_.notify_all();
            });
        }
    } catch (...) {
        stop();
        throw;
    }
}

void Scheduler::join_in() {
    const std::atomic<bool>* outer = std::exchange(own_scheduler_stops, &is_stopping_);
    try {
        work_();
    } catch (const Abandoned&) {  // NOLINT(bugprone-empty-catch): stopping was asked for.
    } catch (...) {
        const std::scoped_lock lock(mutex_);
        if (!failure_) failure_ = std::current_exception();
        is_stopping_ = true;
    }
    own_scheduler_stops = outer;
}

bool Scheduler::wait_for(std::chrono::microseconds time) {
    std::unique_lock lock(mutex_);
    const bool have_ended = changed_.wait_for(lock, time, [&] { return failure_ || ended_ == threads_.size(); });
    if (failure_) std::rethrow_exception(failure_);
    return have_ended;
}

void Scheduler::wait(const std::function<void()>& poll) {
    while (!wait_for(std::chrono::milliseconds(20))) {
        if (poll) poll();
    }
}

void Scheduler::stop() {
    is_stopping_ = true;
    for (std::thread& thread : threads_) thread.join();
}

void check_abandoned() {
    if (own_scheduler_stops && own_scheduler_stops->load(std::memory_order_relaxed)) throw Abandoned();
}

std::function<void()> polling(std::function<void()> poll) {
    return [poll = std::move(poll)] {
        check_abandoned();
        if (poll) poll();
    };
}

}  // namespace chromasweep
