#include "kernels/automaton/machine_code.h"

#ifdef CHROMASWEEP_XBYAK

#include <xbyak/xbyak.h>

#include <algorithm>
#include <bit>
#include <set>
#include <tuple>

#include "kernels/words/random.h"
#include "lattices/base/csr.h"

namespace chromasweep {
namespace {

/// Writes one routine. When registers run out, the value that is needed last leaves its own. A word of the state is
/// loaded again; any other value waits on the stack.
class RoutineAssembler {
public:
    RoutineAssembler(Xbyak::CodeGenerator& out, const Routine& routine, std::span<const Region> regions,
                     uint32_t word_bytes)
        : out_(out),
          regions_(regions),
          bytes_(word_bytes),
          width_(routine.width),
          code_(has_three_inputs() ? routine.code : with_plain_gates(routine.code)),
          values_(code_.size()),
          holders_(has_three_inputs() ? 31 : 15, no_index) {
        for (uint32_t index = code_.size(); index-- > 0;) {
            const Instruction& instruction = code_[index];
            if (instruction.writes()) written_.insert(instruction.region);
            for (uint32_t operand : operands_of(instruction)) values_[operand].uses.push_back(index);
        }
    }

    void write() {
        using namespace Xbyak::util;
        for (const Xbyak::Reg64& saved : {rbx, rbp, r12, r13, r14, r15}) out_.push(saved);
        out_.mov(rbp, rsp);
        out_.mov(r15, qword[rdx]);
        // The size of the stack is known only at the end, so the function first jumps there.
        Xbyak::Label make_stack, loop;
        out_.jmp(make_stack, Xbyak::CodeGenerator::T_NEAR);
        out_.L(loop);
        for (now_ = 0; now_ < code_.size(); ++now_) {
            const Instruction& instruction = code_[now_];
            instruction.writes() ? write_word(instruction) : make_value(instruction);
            for (uint32_t operand : operands_of(instruction)) end_use(operand);
        }
        out_.add(rdi, 4 * width_);
        out_.dec(rsi);
        out_.jnz(loop, Xbyak::CodeGenerator::T_NEAR);
        out_.mov(rsp, rbp);
        for (const Xbyak::Reg64& saved : {r15, r14, r13, r12, rbp, rbx}) out_.pop(saved);
        out_.vzeroupper();
        out_.ret();
        out_.L(make_stack);
        out_.and_(rsp, -64);
        for (uint32_t left = stack_slots_ * bytes_; left > 0; left -= std::min(left, 4096U)) {
            out_.sub(rsp, std::min(left, 4096U));
            out_.or_(dword[rsp], 0);  // No guard page is stepped over.
        }
        out_.jmp(loop, Xbyak::CodeGenerator::T_NEAR);
    }

private:
    using Kind = Instruction::Kind;

    struct Value {
        /// The instructions that are still to read it, the next one last.
        std::vector<uint32_t> uses;
        uint32_t in_register = no_index;
        uint32_t on_stack = no_index;
    };

    bool has_three_inputs() const { return bytes_ == 64; }

    std::vector<uint32_t> operands_of(const Instruction& instruction) const {
        if (instruction.writes()) return {instruction.operands[0]};
        if (instruction.kind != Kind::gate) return {};
        std::vector<uint32_t> operands(instruction.operands.begin(),
                                       instruction.operands.begin() + (has_three_inputs() ? 3 : 2));
        if (has_three_inputs()) std::erase(operands, 0);
        return operands;
    }

    Xbyak::Xmm vector(uint32_t number) const {
        const auto kind = bytes_ == 64 ? Xbyak::Operand::ZMM : bytes_ == 32 ? Xbyak::Operand::YMM : Xbyak::Operand::XMM;
        return Xbyak::Xmm(kind, static_cast<int>(number));
    }
    Xbyak::Xmm scratch() const { return vector(holders_.size()); }

    /// The addresses of the last few sites stay in registers. A fixed region is at a known distance from r15, the start
    /// of the state, so one register serves a site in all of those.
    Xbyak::Address word_of(const Instruction& instruction) {
        using namespace Xbyak::util;
        const Xbyak::Reg64 registers[] = {rbx, r10, r11, r12, r13, r14};
        const Region& region = regions_[instruction.region];
        const bool is_near = instruction.region < first_field_region && region.start * bytes_ < INT32_MAX;
        const std::pair key(instruction.entry, is_near ? 0 : instruction.region);
        auto known = std::ranges::find(addresses_, key, &KnownAddress::key);
        if (known == addresses_.end()) {
            known = std::ranges::min_element(addresses_, {}, &KnownAddress::last_use);
            const Xbyak::Reg64& address = registers[known - addresses_.begin()];
            out_.mov(address.cvt32(), dword[rdi + size_t{4} * instruction.entry]);
            if (is_near) {
                out_.shl(address, std::countr_zero(bytes_));
            } else {
                out_.imul(address, address, static_cast<int>(region.stride * bytes_));
                out_.add(address, qword[rdx + size_t{8} * instruction.region]);
            }
        }
        *known = {key, ++address_uses_};
        const Xbyak::Reg64& address = registers[known - addresses_.begin()];
        if (instruction.region >= first_field_region) prefetch(address, instruction);
        return is_near ? ptr[r15 + address + region.start * bytes_]
                       : ptr[address + size_t{instruction.offset} * bytes_];
    }

    /// Asks for the same word of a later site, once for each cache line. A routine takes a site's words in no order,
    /// so the processor does not see that it streams through a field.
    void prefetch(const Xbyak::Reg64& site, const Instruction& word) {
        constexpr size_t sites_ahead = 3, line_bytes = 64;
        if (!prefetched_.emplace(word.entry, word.region, size_t{word.offset} * bytes_ / line_bytes).second) return;
        out_.prefetcht0(Xbyak::util::ptr[site + (word.offset + sites_ahead * regions_[word.region].stride) * bytes_]);
    }

    bool stays_in_memory(const Instruction& source) const {
        return source.kind == Kind::active || (source.kind == Kind::load && !written_.contains(source.region));
    }

    /// Of a value that is in no register.
    Xbyak::Address home_of(uint32_t value) {
        using namespace Xbyak::util;
        if (values_[value].on_stack != no_index) return ptr[rsp + size_t{values_[value].on_stack} * bytes_];
        return code_[value].kind == Kind::active ? ptr[r8] : word_of(code_[value]);
    }

    /// It leaves the operands of the current instruction alone.
    uint32_t take_register(uint32_t value) {
        const auto next_use = [&](uint32_t holder) {
            return holder == no_index ? no_index : values_[holder].uses.back();
        };
        const uint32_t number = std::ranges::max_element(holders_, {}, next_use) - holders_.begin();
        if (const uint32_t old = holders_[number]; old != no_index) {
            values_[old].in_register = no_index;
            if (values_[old].on_stack == no_index && !stays_in_memory(code_[old])) {
                if (spare_slots_.empty()) spare_slots_.push_back(stack_slots_++);
                values_[old].on_stack = spare_slots_.back();
                spare_slots_.pop_back();
                out_.vmovaps(home_of(old), vector(number));
            }
        }
        holders_[number] = value;
        return values_[value].in_register = number;
    }

    Xbyak::Xmm in_register(uint32_t value) {
        if (values_[value].in_register == no_index) {
            const Xbyak::Xmm target = vector(take_register(value));
            out_.vmovaps(target, home_of(value));
        }
        return vector(values_[value].in_register);
    }

    bool ends_now(uint32_t value) const { return values_[value].uses.front() == now_; }

    void end_use(uint32_t value) {
        Value& own = values_[value];
        own.uses.pop_back();
        if (!own.uses.empty()) return;
        if (own.in_register != no_index && holders_[own.in_register] == value) holders_[own.in_register] = no_index;
        if (own.on_stack != no_index) spare_slots_.push_back(own.on_stack);
    }

    /// The result takes the register of an operand that ends here, or else a new one.
    Xbyak::Xmm result_in(uint32_t operand) {
        if (!ends_now(operand)) return vector(take_register(now_));
        holders_[values_[operand].in_register] = now_;
        return vector(values_[now_].in_register = values_[operand].in_register);
    }

    /// Calls `action` with the value as a last operand: straight from memory, if it is needed only this once more.
    template <class Action>
    void with_last_operand(uint32_t value, Action action) {
        values_[value].in_register == no_index ? action(home_of(value)) : action(vector(values_[value].in_register));
    }

    void make_value(const Instruction& instruction) {
        if (values_[now_].uses.empty() || stays_in_memory(instruction)) return;
        if (instruction.kind == Kind::gate)
            return has_three_inputs() ? make_ternary(instruction) : make_binary(instruction);
        const Xbyak::Xmm result = vector(take_register(now_));
        if (instruction.kind == Kind::load) return out_.vmovaps(result, word_of(instruction));
        if (instruction.kind == Kind::zero) return out_.vxorps(result, result, result);
        if (instruction.kind == Kind::coin) toss(instruction);
        if (instruction.kind == Kind::ones) out_.mov(Xbyak::util::eax, -1);
        out_.vmovd(Xbyak::Xmm(result.getIdx()), Xbyak::util::eax);
        out_.vpbroadcastd(result, Xbyak::Xmm(result.getIdx()));
    }

    /// As toss_coin(). It leaves all ones or all zeros in eax.
    void toss(const Instruction& coin) {
        using namespace Xbyak::util;
        const auto multiply = [&](uint64_t factor) {
            out_.mov(r9, factor);
            out_.imul(rax, r9);
        };
        const auto fold = [&](int bits) {
            out_.mov(r9, rax);
            out_.shr(r9, bits);
            out_.xor_(rax, r9);
        };
        out_.mov(eax, dword[rdi + size_t{4} * coin.entry]);
        out_.shl(rax, 8);
        out_.or_(rax, coin.region);
        multiply(scalar::golden_ratio);
        out_.add(rax, rcx);
        fold(30);
        multiply(scalar::first_mix_factor);
        fold(27);
        multiply(scalar::second_mix_factor);
        fold(31);
        out_.shr(rax, 32);
        out_.cmp(eax, coin.offset);
        out_.sbb(eax, eax);
    }

    bool comes_from_memory(uint32_t value) const { return values_[value].in_register == no_index && ends_now(value); }

    void make_binary(const Instruction& gate) {
        // vandnps negates its first source.
        uint32_t first = gate.operands[1], last = gate.operands[0];
        if (gate.table != and_not_table && comes_from_memory(first)) std::swap(first, last);
        const Xbyak::Xmm source = in_register(first);
        if (!comes_from_memory(last)) in_register(last);
        const Xbyak::Xmm result = result_in(ends_now(first) || comes_from_memory(last) ? first : last);
        with_last_operand(last, [&](const Xbyak::Operand& other) {
            if (gate.table == and_table) out_.vandps(result, source, other);
            if (gate.table == or_table) out_.vorps(result, source, other);
            if (gate.table == xor_table) out_.vxorps(result, source, other);
            if (gate.table == and_not_table) out_.vandnps(result, source, other);
        });
    }

    /// vpternlog overwrites its first operand, and only its last may be in memory.
    void make_ternary(const Instruction& gate) {
        std::vector<uint32_t> order = operands_of(gate);
        if (order.empty()) return make_value({gate.table & 1 ? Kind::ones : Kind::zero});
        const auto rank = [&](uint32_t value) { return comes_from_memory(value) ? 2 : ends_now(value) ? 0 : 1; };
        std::ranges::sort(order, {}, [&](uint32_t value) { return std::pair(rank(value), value); });
        while (order.size() < 3) order.insert(order.begin(), order[0]);
        const auto table_of = [&](uint32_t value) -> uint8_t {
            return value == 0 ? 0 : value == order[2] ? gate_a : value == order[1] ? gate_b : gate_c;
        };
        const uint8_t table =
            apply_table(gate.table, table_of(gate.operands[0]), table_of(gate.operands[1]), table_of(gate.operands[2]));
        // A second operand that ends here and is in memory is loaded anyway, and then can be overwritten.
        if (!ends_now(order[0]) && order[1] != order[0] && ends_now(order[1])) {
            std::swap(order[0], order[1]);
            return emit_ternary(order, apply_table(table, gate_a, gate_c, gate_b));
        }
        emit_ternary(order, table);
    }

    void emit_ternary(const std::vector<uint32_t>& order, uint8_t table) {
        const Xbyak::Xmm first = in_register(order[0]), second = in_register(order[1]);
        if (!comes_from_memory(order[2])) in_register(order[2]);
        const Xbyak::Xmm result = result_in(order[0]);
        if (result.getIdx() != first.getIdx() && order[0] != order[1]) out_.vmovaps(result, first);
        with_last_operand(order[2],
                          [&](const Xbyak::Operand& third) { out_.vpternlogd(result, second, third, table); });
    }

    void write_word(const Instruction& instruction) {
        const Xbyak::Xmm value = in_register(instruction.operands[0]);
        const Xbyak::Address word = word_of(instruction);
        if (instruction.kind == Kind::add) out_.vxorps(scratch(), value, word);
        if (instruction.kind == Kind::raise) out_.vorps(scratch(), value, word);
        out_.vmovaps(word, instruction.kind == Kind::store ? value : scratch());
    }

    struct KnownAddress {
        std::pair<uint32_t, uint32_t> key{no_index, no_index};
        size_t last_use = 0;
    };

    Xbyak::CodeGenerator& out_;
    const std::span<const Region> regions_;
    const uint32_t bytes_, width_;
    const std::vector<Instruction> code_;
    std::set<uint32_t> written_;
    /// By entry, region and cache line.
    std::set<std::tuple<uint32_t, uint32_t, size_t>> prefetched_;
    std::vector<Value> values_;
    /// For each vector register but the scratch one, its value.
    std::vector<uint32_t> holders_;
    std::array<KnownAddress, 6> addresses_;
    size_t address_uses_ = 0;
    uint32_t stack_slots_ = 0;
    std::vector<uint32_t> spare_slots_;
    uint32_t now_ = 0;
};

}  // namespace

MachineCode make_machine_code(std::span<const Routine> routines, std::span<const Region> regions, uint32_t word_bytes) {
    if (!(word_bytes == 64 ? __builtin_cpu_supports("avx512dq") : __builtin_cpu_supports("avx2"))) return {};
    const auto out = std::make_shared<Xbyak::CodeGenerator>(4096, Xbyak::AutoGrow);
    out->nop(16);  // Clang's UBSan reads the bytes in front of a function that is called by pointer.
    std::vector<size_t> starts;
    for (const Routine& routine : routines) {
        starts.push_back(out->getSize());
        RoutineAssembler(*out, routine, regions, word_bytes).write();
    }
    try {
        out->readyRE();
    } catch (const Xbyak::Error&) {
        return {};  // The system lets no memory become executable.
    }
    MachineCode code{{}, out};
    for (size_t start : starts)
        code.functions.push_back(reinterpret_cast<RoutineFunction>(out->getCode<uint8_t*>() + start));
    return code;
}

}  // namespace chromasweep

#else

chromasweep::MachineCode chromasweep::make_machine_code(std::span<const Routine> /*routines*/,
                                                        std::span<const Region> /*regions*/, uint32_t /*word_bytes*/) {
    return {};
}

#endif
