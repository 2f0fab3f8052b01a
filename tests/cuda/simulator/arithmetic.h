// The instructions that only compute: their results from their operands, as the PTX ISA defines them.
#pragma once

#include <algorithm>
#include <bit>

#include "tests/cuda/simulator/ptx.h"

namespace simulator {

inline bool is_less(Type type, uint64_t a, uint64_t b) {
    return type.is_signed ? static_cast<int64_t>(a) < static_cast<int64_t>(b) : a < b;
}

inline bool holds(const Instruction& instruction, uint64_t a, uint64_t b) {
    switch (instruction.mode) {
        case Mode::eq: return a == b;
        case Mode::ne: return a != b;
        case Mode::lt: return is_less(instruction.type, a, b);
        case Mode::le: return !is_less(instruction.type, b, a);
        case Mode::gt: return is_less(instruction.type, b, a);
        case Mode::ge: return !is_less(instruction.type, a, b);
        default: throw Fault("unknown comparison: " + instruction.text);
    }
}

inline uint64_t low_bits(uint64_t count) {
    return count >= 64 ? UINT64_MAX : (uint64_t{1} << count) - 1;
}

/// `raw(i)` is the value of operand i. Registers may hold anything above their type's width, so every read is cut to
/// it.
template <class Raw>
uint64_t compute(const Instruction& instruction, Raw raw) {
    const Type type = instruction.source_type;
    const auto bits = static_cast<uint64_t>(type.bits);
    const uint64_t a = type(raw(1));
    const uint64_t b = instruction.operands.size() > 2 ? type(raw(2)) : 0;
    const auto shift = [&] { return static_cast<uint32_t>(raw(2)); };
    const auto product = [&] {
        if (instruction.mode != Mode::high) return a * b;
        if (bits == 64) throw Fault("unknown instruction: " + instruction.text);
        return a * b >> bits;
    };
    switch (instruction.opcode) {
        case Opcode::convert: return instruction.type(a);
        case Opcode::add: return a + b;
        case Opcode::subtract: return a - b;
        case Opcode::multiply: return product();
        case Opcode::multiply_add: return product() + raw(3);
        case Opcode::divide:
        case Opcode::remainder: {
            if (b == 0) throw Fault("division by zero");
            const uint64_t quotient = type.is_signed ? static_cast<int64_t>(a) / static_cast<int64_t>(b) : a / b;
            return instruction.opcode == Opcode::divide ? quotient : a - quotient * b;
        }
        case Opcode::negate: return -a;
        case Opcode::absolute: return is_less(type, a, 0) ? -a : a;
        case Opcode::minimum: return is_less(type, a, b) ? a : b;
        case Opcode::maximum: return is_less(type, a, b) ? b : a;
        case Opcode::bit_and: return a & b;
        case Opcode::bit_or: return a | b;
        case Opcode::bit_xor: return a ^ b;
        case Opcode::bit_not: return type(~a);
        case Opcode::shift_left: return shift() < bits ? a << shift() : 0;
        case Opcode::shift_right:
            if (type.is_signed) return static_cast<int64_t>(a) >> std::min(shift(), 63U);
            return shift() < bits ? a >> shift() : 0;
        case Opcode::leading_zeros: return bits - std::bit_width(a);
        case Opcode::count_bits: return std::popcount(a);
        case Opcode::reverse_bits: {
            uint64_t reversed = 0;
            for (uint64_t rest = a; rest != 0; rest &= rest - 1) {
                reversed |= uint64_t{1} << (bits - 1 - std::countr_zero(rest));
            }
            return reversed;
        }
        case Opcode::extract_field: return Type{static_cast<int>(raw(3) & 0xFF), type.is_signed}(a >> (raw(2) & 63));
        case Opcode::insert_field: {
            const uint64_t field = low_bits(raw(4) & 0xFF) << (raw(3) & 63);
            return (b & ~field) | (a << (raw(3) & 63) & field);
        }
        case Opcode::permute: {
            uint64_t result = 0;
            for (int i = 0; i < 4; ++i) {
                const uint64_t selector = raw(3) >> 4 * i;
                const uint64_t byte = (b << 32 | a) >> 8 * (selector & 7) & 0xFF;
                result |= (selector & 8 ? (byte >> 7) * 0xFF : byte) << 8 * i;
            }
            return result;
        }
        case Opcode::compare: return holds(instruction, a, b) ? 1 : 0;
        case Opcode::select: return raw(3) & 1 ? a : b;
        default: throw Fault("unknown instruction: " + instruction.text);
    }
}

}  // namespace simulator
