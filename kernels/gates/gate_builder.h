// Builds a network of logic gates with three inputs. It folds constants, shares equal gates and drops dead ones.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

namespace chromasweep {

/// Bit a + 2b + 4c of a gate's table is its value for the inputs a, b and c. These are the tables of the inputs.
inline constexpr uint8_t gate_a = 0xAA, gate_b = 0xCC, gate_c = 0xF0;

/// Applies a table to each bit of three words.
template <class Word>
constexpr Word apply_table(uint8_t table, Word a, Word b, Word c) {
    Word result{};
    for (int row = 0; row < 8; ++row) {
        if (table >> row & 1) result |= (row & 1 ? a : ~a) & (row & 2 ? b : ~b) & (row & 4 ? c : ~c);
    }
    return result;
}

/// In a finished network, wire 0 is false. Then come the inputs, and then the gates.
struct LogicGate {
    uint8_t table;
    std::array<uint32_t, 3> wires;

    auto operator<=>(const LogicGate&) const = default;
};

class GateBuilder {
public:
    /// Twice a node's number, plus one for its negation. So 0 is false and 1 is true.
    using Signal = uint32_t;

    Signal add_input();
    Signal gate(uint8_t table, Signal a, Signal b, Signal c = 0);

    Signal both(Signal a, Signal b) { return gate(gate_a & gate_b, a, b); }
    Signal either(Signal a, Signal b) { return gate(gate_a | gate_b, a, b); }
    Signal parity(Signal a, Signal b, Signal c = 0) { return gate(gate_a ^ gate_b ^ gate_c, a, b, c); }
    Signal majority(Signal a, Signal b, Signal c) {
        return gate((gate_a & gate_b) | (gate_c & (gate_a | gate_b)), a, b, c);
    }
    Signal select(Signal condition, Signal a, Signal b) {
        return gate((gate_a & gate_b) | (~gate_a & gate_c), condition, a, b);
    }

    size_t size() const { return nodes_.size(); }

    struct Network {
        /// The inputs that matter, counted in the order in which they were added.
        std::vector<uint32_t> inputs;
        std::vector<LogicGate> gates;
        std::vector<uint32_t> outputs;
    };
    /// A gate that only one other reads is merged into that, where three inputs suffice.
    Network finish(std::span<const Signal> outputs) const;

private:
    /// A gate's wires are nodes here. An input has the table 0, which no gate has.
    std::vector<LogicGate> nodes_{LogicGate{}};
    std::map<LogicGate, uint32_t> known_;
};

}  // namespace chromasweep
