#include "tests/cuda/simulator/shortcuts.h"

#include <algorithm>
#include <numeric>

#include "tests/cuda/simulator/arithmetic.h"

namespace simulator {
namespace {

bool writes_results(const Instruction& instruction) {
    using enum Opcode;
    constexpr Opcode others[] = {store, reduce, branch, exit, fence, sleep, barrier};
    return std::ranges::count(others, instruction.opcode) == 0;
}

Shortcut::Kind kind_of(const Instruction& instruction, size_t parameter_bytes) {
    using Kind = Shortcut::Kind;
    const std::vector<Operand>& operands = instruction.operands;
    if (instruction.results != 1 || operands.size() > 4) return Kind::none;
    const Type type = instruction.source_type;
    const bool is_plain = instruction.mode == Mode::none;
    const size_t bytes = instruction.type.bits / 8;
    switch (instruction.opcode) {
        case Opcode::move: return operands.size() == 2 ? Kind::cut : Kind::none;
        case Opcode::convert:
            return instruction.type.bits >= type.bits && instruction.type.is_signed == type.is_signed ? Kind::cut
                                                                                                      : Kind::none;
        case Opcode::add: return Kind::add;
        case Opcode::subtract: return Kind::subtract;
        case Opcode::multiply:
        case Opcode::multiply_add: return is_plain || instruction.mode == Mode::wide ? Kind::multiply_add : Kind::none;
        case Opcode::bit_and: return Kind::bit_and;
        case Opcode::bit_or: return Kind::bit_or;
        case Opcode::bit_xor: return Kind::bit_xor;
        case Opcode::bit_not: return Kind::bit_not;
        case Opcode::shift_left: return Kind::shift_left;
        case Opcode::shift_right: return type.is_signed ? Kind::shift_signed : Kind::shift_right;
        case Opcode::minimum: return Kind::minimum;
        case Opcode::maximum: return Kind::maximum;
        case Opcode::compare:
            return instruction.mode >= Mode::eq && instruction.mode <= Mode::ge ? Kind::compare : Kind::none;
        case Opcode::select: return Kind::select;
        case Opcode::branch: return Kind::branch;
        case Opcode::load: {
            if (instruction.space != Space::parameter)
                return instruction.space == Space::shared ? Kind::load_shared : Kind::load;
            const uint64_t address = operands[1].constant;
            return operands[1].slot == 0 && address % bytes == 0 && address + bytes <= parameter_bytes
                       ? Kind::load_parameter
                       : Kind::load;
        }
        default: return Kind::none;
    }
}

}  // namespace

void share_registers(Kernel& kernel) {
    std::vector<Instruction>& code = kernel.code;
    std::vector<size_t> block(code.size() + 1);
    for (const Instruction& instruction : code) {
        if (instruction.opcode == Opcode::branch) block[instruction.operands[0].constant] = 1;
    }
    std::partial_sum(block.begin(), block.end(), block.begin());

    struct Life {
        size_t first = SIZE_MAX, last = 0;
        bool starts_written = false;
        uint32_t slot = 0;
    };
    std::vector<Life> lives(kernel.slots + 1);
    const auto for_each_slot = [&](size_t index, auto visit) {
        Instruction& instruction = code[index];
        const size_t written = writes_results(instruction) && instruction.guard == 0 ? instruction.results : 0;
        visit(instruction.guard, false);
        for (size_t i = instruction.operands.size(); i-- > 0;) visit(instruction.operands[i].slot, i < written);
    };
    for (size_t index = 0; index < code.size(); ++index) {
        for_each_slot(index, [&](uint32_t slot, bool is_written) {
            if (lives[slot].first == SIZE_MAX) lives[slot] = {index, index, is_written};
            lives[slot].last = index;
        });
    }

    kernel.slots = std::size(special_registers);
    std::vector<uint32_t> spare, ending;
    for (size_t index = 0; index < code.size(); ++index) {
        for_each_slot(index, [&](uint32_t& slot, bool /*is_written*/) {
            if (slot <= std::size(special_registers)) return;
            Life& life = lives[slot];
            const bool is_local = life.starts_written && block[life.first] == block[life.last];
            if (life.slot == 0 && is_local && !spare.empty()) {
                life.slot = spare.back();
                spare.pop_back();
            }
            if (life.slot == 0) life.slot = ++kernel.slots;
            if (is_local && life.last == index && std::ranges::count(ending, life.slot) == 0)
                ending.push_back(life.slot);
            slot = life.slot;
        });
        spare.insert(spare.end(), ending.begin(), ending.end());
        ending.clear();
    }
}

void add_shortcuts(Kernel& kernel) {
    for (const Instruction& instruction : kernel.code) {
        Shortcut& shortcut = kernel.shortcuts.emplace_back();
        shortcut.kind = kind_of(instruction, kernel.parameter_bytes);
        shortcut.guard = instruction.guard;
        shortcut.is_negated = instruction.is_negated;
        if (shortcut.kind == Shortcut::Kind::none) continue;
        const Type type = instruction.source_type;
        shortcut.bits = static_cast<uint8_t>(type.bits);
        shortcut.mask = low_bits(type.bits);
        shortcut.sign = type.is_signed && instruction.opcode != Opcode::move ? uint64_t{1} << (type.bits - 1) : 0;
        for (size_t i = 0; i < instruction.operands.size(); ++i) {
            shortcut.slots[i] = instruction.operands[i].slot;
            shortcut.constants[i] = instruction.operands[i].constant;
        }
        if (shortcut.kind != Shortcut::Kind::compare) continue;
        shortcut.holds_if = (holds(instruction, 0, 1) ? 1 : 0) | (holds(instruction, 0, 0) ? 2 : 0) |
                            (holds(instruction, 1, 0) ? 4 : 0);
    }
}

}  // namespace simulator
