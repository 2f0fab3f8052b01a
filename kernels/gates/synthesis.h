// Finds a small boolean circuit for a set of truth tables with up to 64 rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace chromasweep {

/// The operations that every SIMD target has. All map zeros to zero, so a shot that does not act flips nothing.
enum class Operation : uint8_t { bit_and, bit_or, bit_xor, and_not };

struct Gate {
    Operation operation;
    size_t left;
    size_t right;
};

/// Signals are numbered: first the inputs, then the gates.
struct GateNetwork {
    std::vector<Gate> gates;
    std::vector<size_t> outputs;
};

/// Bit r of a truth table is its value in row r. Every row has an input set, and no output is zero in all rows.
/// The search is randomized, and gives the same network on every machine. If it finds none with at most so many gates,
/// the network has no outputs.
GateNetwork synthesize(const std::vector<uint64_t>& inputs, const std::vector<uint64_t>& outputs, int attempts = 300,
                       size_t most_gates = SIZE_MAX - 1);

}  // namespace chromasweep
