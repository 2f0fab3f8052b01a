#include "host/backends/scheduler.h"

#include <atomic>
#include <future>
#include <vector>

namespace chromasweep {
namespace {

/// Engines outlive calls, so they look here.
thread_local const std::atomic<bool>* call_has_failed = nullptr;
struct Abandoned : std::exception {};

}  // namespace

void share_work(size_t helpers, const std::function<void()>& own, const std::function<void()>& help,
                const std::function<void()>& poll) {
    std::atomic<bool> has_failed = false;
    std::vector<std::future<void>> futures;
    try {
        while (futures.size() < helpers) {
            futures.push_back(std::async(std::launch::async, [&] {
                call_has_failed = &has_failed;
                help();
            }));
        }
        own();
        for (std::future<void>& future : futures) {
            while (poll && future.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) poll();
            future.get();
        }
    } catch (...) {
        has_failed = true;
        throw;
    }
}

std::function<void()> polling(std::function<void()> poll) {
    return [poll = std::move(poll)] {
        if (call_has_failed && *call_has_failed) throw Abandoned();
        if (poll) poll();
    };
}

}  // namespace chromasweep
