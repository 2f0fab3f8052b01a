// An automaton's routines as x86-64 machine code.
#pragma once

#include <memory>
#include <span>

#include "kernels/automaton/routine.h"

namespace chromasweep {

/// Runs a routine on its rows. `regions` has the address of each region's first word.
using RoutineFunction = void (*)(const uint32_t* rows, size_t sites, char* const* regions, uint64_t coin_key,
                                 const void* active);

struct MachineCode {
    /// For each routine. Empty where the processor, the system or the build allows none.
    std::vector<RoutineFunction> functions;
    std::shared_ptr<void> memory;
};

/// Words of 16 and 32 bytes need AVX2, and those of 64 need AVX-512.
MachineCode make_machine_code(std::span<const Routine> routines, std::span<const Region> regions, uint32_t word_bytes);

}  // namespace chromasweep
