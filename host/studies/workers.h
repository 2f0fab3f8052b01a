// What the threads of one process do in a study: take work, run it on engines, and report back.
#pragma once

#include "host/backends/scheduler.h"
#include "host/studies/setup.h"
#include "host/studies/work.h"

namespace chromasweep {

/// The threads start at once. `setup` must outlive them.
Scheduler start_workers(const Setup& setup, Exchange exchange);

}  // namespace chromasweep
