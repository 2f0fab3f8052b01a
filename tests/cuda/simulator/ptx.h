// PTX kernels, decoded for execution.
#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace simulator {

/// What a GPU would do wrong, or what the simulator cannot do.
struct Fault : std::runtime_error {
    using std::runtime_error::runtime_error;
};

enum class Opcode : uint8_t {
    move,
    convert,
    add,
    subtract,
    multiply,
    multiply_add,
    divide,
    remainder,
    negate,
    absolute,
    minimum,
    maximum,
    bit_and,
    bit_or,
    bit_xor,
    bit_not,
    shift_left,
    shift_right,
    leading_zeros,
    reverse_bits,
    count_bits,
    extract_field,
    insert_field,
    permute,
    compare,
    select,
    load,
    store,
    atomic,
    reduce,
    branch,
    exit,
    fence,
    sleep,
    barrier,
    shuffle,
    vote
};

/// An instruction's variant: its comparison, its part of a product, or what an atomic, shuffle or vote does.
enum class Mode : uint8_t {
    none,
    eq,
    ne,
    lt,
    le,
    gt,
    ge,
    wide,
    high,
    bit_or,
    bit_xor,
    add,
    max,
    up,
    down,
    index,
    any,
    all,
    ballot
};

enum class Space : uint8_t { generic, global, parameter, shared, local };

/// The generic address of shared memory is its own plus this, where no allocation lies.
inline constexpr uint64_t shared_window = uint64_t{1} << 60;

struct Type {
    int bits = 0;
    bool is_signed = false;

    /// The value's low bits, extended to 64.
    uint64_t operator()(uint64_t value) const {
        const int spare = 64 - bits;
        return is_signed ? static_cast<uint64_t>(static_cast<int64_t>(value << spare) >> spare)
                         : value << spare >> spare;
    }
};

/// Its value is that of a register plus a constant. Register 0 is always zero.
struct Operand {
    uint32_t slot = 0;
    uint64_t constant = 0;
};

/// Registers that the machine fills, in the slots after 0.
inline constexpr std::string_view special_registers[] = {
    "%tid.x",   "%tid.y",    "%tid.z",    "%ntid.x",   "%ntid.y", "%ntid.z",      "%ctaid.x",    "%ctaid.y",
    "%ctaid.z", "%nctaid.x", "%nctaid.y", "%nctaid.z", "%laneid", "%lanemask_ge", "%lanemask_lt"};

struct Instruction {
    Opcode opcode = Opcode::fence;
    Mode mode = Mode::none;
    Space space = Space::generic;
    Type type;
    Type source_type;
    /// It runs if the guard is set, or with `is_negated` if it is not.
    uint32_t guard = 0;
    bool is_negated = true;
    /// Vectors are flattened. The first `results` operands are the first one of the text.
    uint32_t results = 1;
    std::vector<Operand> operands;
    /// Of a barrier, its place among those of its kernel.
    int barrier = 0;
    std::string text;
};

/// A common instruction in the form that runs fastest.
struct Shortcut {
    enum class Kind : uint8_t {
        none,
        cut,
        add,
        subtract,
        multiply_add,
        bit_and,
        bit_or,
        bit_xor,
        bit_not,
        shift_left,
        shift_right,
        shift_signed,
        minimum,
        maximum,
        compare,
        select,
        branch,
        load,
        load_shared,
        load_parameter
    };

    Kind kind = Kind::none;
    bool is_negated = true;
    uint8_t bits = 0;
    /// Of a comparison: bits 0, 1 and 2 say whether it holds for less, equal and greater.
    uint8_t holds_if = 0;
    uint32_t guard = 0;
    uint32_t slots[4] = {};
    uint64_t constants[4] = {};
    /// The bits of its source type, and of those the sign, if it has one.
    uint64_t mask = 0;
    uint64_t sign = 0;

    /// As Type::operator().
    uint64_t cut(uint64_t value) const { return ((value & mask) ^ sign) - sign; }
    /// An unsigned number that sorts as the value does.
    uint64_t rank(uint64_t value) const { return (value & mask) ^ sign; }
};

struct Kernel {
    std::string name;
    /// Offset and size of each.
    std::vector<std::pair<size_t, size_t>> parameters;
    size_t parameter_bytes = 0;
    size_t shared_bytes = 0;
    size_t local_bytes = 0;
    size_t most_threads = 1024;
    uint32_t slots = 0;
    std::vector<Instruction> code;
    std::vector<Shortcut> shortcuts;
};

/// Decodes one kernel of a module.
Kernel parse_kernel(std::string_view module, const std::string& name);

}  // namespace simulator
