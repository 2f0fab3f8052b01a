#include "kernels/automaton/routine.h"

#include <utility>

namespace chromasweep {
namespace {

/// A table as one plain gate on two others.
struct Formula {
    int gates = 99;
    uint8_t table = 0;
    uint8_t left = 0, right = 0;
};

/// The shortest for each table.
std::array<Formula, 256> find_formulas() {
    std::array<Formula, 256> formulas;
    for (int given : {0x00, 0xFF, int{gate_a}, int{gate_b}, int{gate_c}}) formulas[given].gates = 0;
    for (bool has_changed = true; std::exchange(has_changed, false);) {
        for (int pair = 0; pair < 256 * 256; ++pair) {
            const auto left = static_cast<uint8_t>(pair / 256), right = static_cast<uint8_t>(pair % 256);
            const int gates = formulas[left].gates + formulas[right].gates + 1;
            const std::pair<uint8_t, int> results[] = {{and_table, left & right},
                                                       {or_table, left | right},
                                                       {xor_table, left ^ right},
                                                       {and_not_table, left & ~right}};
            for (const auto& [table, result] : results) {
                if (gates >= formulas[result].gates) continue;
                formulas[result] = {gates, table, left, right};
                has_changed = true;
            }
        }
    }
    return formulas;
}

// NOLINTNEXTLINE(misc-no-recursion): a formula has at most five gates.
uint32_t add_formula(uint8_t table, const std::array<uint32_t, 3>& operands, std::vector<Instruction>& code) {
    static const std::array<Formula, 256> formulas = find_formulas();
    if (table == 0) return 0;
    if (table == gate_a || table == gate_b || table == gate_c)
        return operands[table == gate_a ? 0 : table == gate_b ? 1 : 2];
    Instruction made{Instruction::Kind::ones};
    if (const Formula& formula = formulas[table]; table != 0xFF) {
        made = {Instruction::Kind::gate,
                formula.table,
                {add_formula(formula.left, operands, code), add_formula(formula.right, operands, code), 0}};
    }
    code.push_back(made);
    return code.size() - 1;
}

}  // namespace

std::vector<Instruction> with_plain_gates(const std::vector<Instruction>& code) {
    std::vector<Instruction> plain;
    std::vector<uint32_t> value_of;
    for (Instruction instruction : code) {
        for (uint32_t& operand : instruction.operands) operand = operand == 0 ? 0 : value_of[operand];
        if (instruction.kind != Instruction::Kind::gate) plain.push_back(instruction);
        value_of.push_back(instruction.kind == Instruction::Kind::gate
                               ? add_formula(instruction.table, instruction.operands, plain)
                               : plain.size() - 1);
    }
    return plain;
}

}  // namespace chromasweep
