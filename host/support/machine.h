// The cores and memory that this process may use.
#pragma once

#include <string_view>

namespace chromasweep {

int available_cores();

/// Refuses more than the machine, the control group and the process's limits allow.
void require_memory(double bytes, std::string_view what);

}  // namespace chromasweep
