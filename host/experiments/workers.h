// The threads of one process that take work, run it on engines, and report back.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "host/backends/placement.h"
#include "host/experiments/task.h"
#include "host/experiments/work.h"

namespace chromasweep {

class Workers {
public:
    /// `placements` has one for each of the config's decoders. The threads start at once.
    Workers(const Config& config, const std::vector<Task>& tasks, const std::vector<Placement>& placements,
            Exchange exchange);
    Workers(Workers&&) = delete;
    ~Workers() { stop(); }

    /// Whether all threads have ended by then.
    bool wait_for(std::chrono::microseconds time);
    /// Abandons the work in hand, and waits for the threads.
    void stop();
    /// Throws what a thread has thrown, if any has.
    void rethrow();

private:
    /// The plan and backend that the tasks of one size and decoder share.
    struct Stage {
        int size;
        size_t decoder;
        std::shared_ptr<const Plan> plan;
        std::unique_ptr<Backend> backend;
        /// Threads that hold an engine. A GPU has room for only so many.
        int seats_taken = 0;
    };
    class Seat;

    void work();

    const Config& config_;
    const std::vector<Task>& tasks_;
    const std::vector<Placement>& placements_;
    const Exchange exchange_;
    std::atomic<bool> is_stopping_ = false;

    std::mutex stage_mutex_;
    std::condition_variable seat_freed_;
    std::shared_ptr<Stage> stage_;

    std::mutex mutex_;
    std::condition_variable thread_ended_;
    size_t running_ = 0;
    std::exception_ptr failure_;
    std::vector<std::thread> threads_;
};

}  // namespace chromasweep
