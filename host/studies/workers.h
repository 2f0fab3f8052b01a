// The threads of one process that take work, run it on engines, and report back.
#pragma once

#include <atomic>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

#include "host/studies/setup.h"
#include "host/studies/work.h"

namespace chromasweep {

class Workers {
public:
    /// The threads start at once.
    Workers(const Setup& setup, Exchange exchange);
    Workers(Workers&&) = delete;
    ~Workers() { stop(); }

    /// Whether all threads have ended by then.
    bool wait_for(std::chrono::microseconds time);
    /// Abandons the work in hand, and waits for the threads.
    void stop();
    /// Throws what a thread has thrown, if any has.
    void rethrow();

private:
    /// What the tasks of one size and decoder share.
    struct Stage {
        Sectors sectors;
        /// Threads that hold an engine. A GPU has room for only so many.
        int leases = 0;
    };
    class Lease;

    void work();

    const Setup& setup_;
    const Exchange exchange_;
    std::atomic<bool> is_stopping_ = false;

    std::mutex stage_mutex_;
    std::condition_variable lease_returned_;
    /// By decoder and size.
    std::map<std::pair<size_t, int>, Stage> stages_;

    std::mutex mutex_;
    std::condition_variable thread_ended_;
    size_t running_ = 0;
    std::exception_ptr failure_;
    std::vector<std::thread> threads_;
};

}  // namespace chromasweep
