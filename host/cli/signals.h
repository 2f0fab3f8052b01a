// Turns Ctrl-C and SIGTERM into an exception at a safe place, so that files are left whole.
#pragma once

#include <stdexcept>

namespace chromasweep {

struct Interrupted : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Also makes a closed pipe and a file size limit into errors of the write that meets them.
void catch_signals();
void stop_if_signalled();

}  // namespace chromasweep
