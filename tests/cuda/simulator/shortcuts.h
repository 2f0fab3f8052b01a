// Prepares a kernel for fast execution. Neither step changes what it computes.
#pragma once

#include "tests/cuda/simulator/ptx.h"

namespace simulator {

/// Lets registers that live within one basic block share their slots, so that a block of threads stays in the cache.
void share_registers(Kernel& kernel);

/// Fills in the shortcut of each instruction.
void add_shortcuts(Kernel& kernel);

}  // namespace simulator
