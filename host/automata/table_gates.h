// A table of integers as logic gates.
#pragma once

#include <functional>

#include "kernels/gates/gate_builder.h"

namespace chromasweep {

/// The bits of the entry at an index, the lowest first. There is an entry for each value of the index's bits. `gates`
/// is called again and again, so that it can refuse too many.
std::vector<GateBuilder::Signal> table_gates(const std::vector<uint32_t>& entries,
                                             const std::vector<GateBuilder::Signal>& index,
                                             const std::function<GateBuilder&()>& gates);

}  // namespace chromasweep
