#include "host/cli/signals.h"

#include <atomic>
#include <csignal>

namespace chromasweep {
namespace {

std::atomic<bool> was_signalled = false;

}  // namespace

void catch_signals() {
    // Without SA_RESTART, a read that waits on a pipe returns too.
    struct sigaction action{};
    action.sa_handler = [](int /*signal*/) { was_signalled = true; };
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
    action.sa_handler = SIG_IGN;
    sigaction(SIGPIPE, &action, nullptr);
    sigaction(SIGXFSZ, &action, nullptr);
}

void stop_if_signalled() {
    if (was_signalled.load(std::memory_order_relaxed)) throw Interrupted("stopped by a signal");
}

}  // namespace chromasweep
