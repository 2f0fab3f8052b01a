#include "tests/cuda/simulator/machine.h"

#include <memory>
#include <numeric>

#include "tests/cuda/simulator/access_counter.h"
#include "tests/cuda/simulator/arithmetic.h"

namespace simulator {
namespace {

constexpr uint32_t warp_size = 32;

uint32_t volume(const Extent& extent) {
    return extent[0] * extent[1] * extent[2];
}

Extent position(uint32_t index, const Extent& extent) {
    return {index % extent[0], index / extent[0] % extent[1], index / extent[0] / extent[1]};
}

/// With a length that the compiler knows, a copy is one instruction.
template <class Action>
[[gnu::always_inline]] inline void with_length(size_t bytes, Action action) {
    bytes == 4   ? action(uint32_t{})
    : bytes == 8 ? action(uint64_t{})
    : bytes == 2 ? action(uint16_t{})
                 : action(uint8_t{});
}

[[gnu::always_inline]] inline uint64_t value_at(const uint8_t* memory, size_t bytes) {
    uint64_t value = 0;
    with_length(bytes, [&](auto bits) {
        std::memcpy(&bits, memory, sizeof(bits));
        value = bits;
    });
    return value;
}

void put(uint64_t value, uint8_t* memory, size_t bytes) {
    with_length(bytes, [&](auto bits) { std::memcpy(memory, &value, sizeof(bits)); });
}

[[noreturn, gnu::noinline]] void fail(const char* reason, const Instruction& instruction) {
    throw Fault(reason + instruction.text);
}

class Block {
public:
    explicit Block(const Launch& launch)
        : launch_(launch),
          kernel_(launch.kernel),
          threads_(volume(launch.block)),
          registers_(new uint64_t[threads_.size() * (kernel_.slots + 1)]),
          local_(threads_.size() * kernel_.local_bytes),
          shared_(kernel_.shared_bytes + launch.dynamic_shared_bytes),
          reached_(launch.controls.counts_accesses ? threads_.size() * kernel_.code.size() : 0) {}

    void start(uint32_t number) {
        std::ranges::fill(shared_, static_cast<uint8_t>(launch_.random() | 1));
        for (uint32_t index = 0; index < threads_.size(); ++index) {
            uint64_t* slot = &registers_[size_t{index} * (kernel_.slots + 1)];
            threads_[index] = {slot, index, 0, State::running};
            *slot++ = 0;
            for (const Extent& extent :
                 {position(index, launch_.block), launch_.block, position(number, launch_.grid), launch_.grid}) {
                slot = std::ranges::copy(extent, slot).out;
            }
            const uint32_t lane = index % warp_size;
            std::ranges::copy(std::array{lane, UINT32_MAX << lane, ~(UINT32_MAX << lane)}, slot);
        }
        live_.resize(threads_.size());
        std::iota(live_.begin(), live_.end(), 0);
    }

    bool is_finished() const { return live_.empty(); }

    /// Gives every thread one turn. Returns whether one of them slept, waiting for another block.
    bool advance() {
        has_slept_ = false;
        bool has_moved = false;
        std::ranges::shuffle(live_, launch_.random);
        for (uint32_t index : live_) {
            has_moved |= threads_[index].state == State::running;
            run(threads_[index]);
        }
        std::erase_if(live_, [&](uint32_t index) { return threads_[index].state == State::exited; });
        if (!has_moved) throw Fault("deadlock: threads wait at different barriers");
        for (uint32_t index : live_) {
            if (threads_[index].state == State::at_warp_instruction) try_warp_instruction(threads_[index]);
        }
        if (std::ranges::all_of(live_, [&](uint32_t index) { return threads_[index].state == State::at_barrier; })) {
            for (uint32_t index : live_) threads_[index].state = State::running;
            counter_.flush(launch_.counts);
        }
        if (is_finished()) count_instructions();
        return has_slept_;
    }

private:
    enum class State : uint8_t { running, at_warp_instruction, at_barrier, exited };

    struct Thread {
        uint64_t* registers;
        uint32_t index;
        size_t next;
        State state;

        uint64_t read(const Operand& operand) const { return registers[operand.slot] + operand.constant; }
        void write(const Operand& operand, uint64_t value) const { registers[operand.slot] = value; }
    };

    void count_instructions() {
        const size_t length = kernel_.code.size();
        for (size_t first = 0; first < reached_.size(); first += length) {
            const uint64_t own = std::accumulate(&reached_[first], &reached_[first] + length, uint64_t{0});
            launch_.counts.longest_thread = std::max(launch_.counts.longest_thread, own);
        }
        for (size_t first = 0; first < reached_.size(); first += warp_size * length) {
            uint32_t* most = &reached_[first];
            for (size_t lane = first; lane < std::min(first + warp_size * length, reached_.size()); lane += length) {
                for (size_t i = 0; i < length; ++i) most[i] = std::max(most[i], reached_[lane + i]);
            }
            launch_.counts.instructions += std::accumulate(most, most + length, uint64_t{0});
        }
        std::ranges::fill(reached_, 0);
    }

    /// Runs the instructions that have shortcuts, and skips those whose guards are off. Returns the next other one.
    template <bool counts>
    [[gnu::noinline]] const Instruction& take_shortcuts(Thread& thread) {
        using Kind = Shortcut::Kind;
        uint64_t* const registers = thread.registers;
        const Shortcut* const code = kernel_.shortcuts.data();
        for (const Shortcut* next = code + thread.next;;) {
            if (counts) ++reached_[thread.index * kernel_.code.size() + (next - code)];
            const Shortcut& it = *next++;
            if (it.guard != 0 && ((registers[it.guard] & 1) != 0) == it.is_negated) continue;
            const uint64_t a = registers[it.slots[1]] + it.constants[1];
            const uint64_t b = registers[it.slots[2]] + it.constants[2];
            const auto c = [&] { return registers[it.slots[3]] + it.constants[3]; };
            const auto shift = static_cast<uint32_t>(b);
            uint64_t& result = registers[it.slots[0]];
            switch (it.kind) {
                case Kind::cut: result = it.cut(a); break;
                case Kind::add: result = a + b; break;
                case Kind::subtract: result = a - b; break;
                case Kind::multiply_add: result = it.cut(a) * it.cut(b) + c(); break;
                case Kind::bit_and: result = a & b; break;
                case Kind::bit_or: result = a | b; break;
                case Kind::bit_xor: result = a ^ b; break;
                case Kind::bit_not: result = ~a; break;
                case Kind::shift_left: result = shift < it.bits ? a << shift : 0; break;
                case Kind::shift_right: result = shift < it.bits ? (a & it.mask) >> shift : 0; break;
                case Kind::shift_signed: result = static_cast<int64_t>(it.cut(a)) >> std::min(shift, 63U); break;
                case Kind::minimum: result = it.rank(a) < it.rank(b) ? a : b; break;
                case Kind::maximum: result = it.rank(a) < it.rank(b) ? b : a; break;
                case Kind::compare:
                    result = it.holds_if >> (int{it.rank(a) >= it.rank(b)} + int{it.rank(a) > it.rank(b)}) & 1;
                    break;
                case Kind::select: result = c() & 1 ? a : b; break;
                case Kind::branch: next = code + it.constants[0]; break;
                case Kind::load_parameter: result = it.cut(value_at(&launch_.parameters[a], it.bits / 8)); break;
                case Kind::load_shared:
                    if (const auto address = static_cast<uint32_t>(a);
                        !counts && size_t{address} + 8 <= shared_.size() && (address & (it.bits / 8 - 1)) == 0) {
                        result = it.cut(value_at(&shared_[address], 8));
                        break;
                    }
                    [[fallthrough]];
                case Kind::load: {
                    thread.next = next - code;
                    const Instruction& instruction = kernel_.code[thread.next - 1];
                    result = it.cut(
                        value_at(locate(thread, instruction, instruction.operands[1], it.bits / 8), it.bits / 8));
                    break;
                }
                default: __builtin_unreachable();
                case Kind::none: thread.next = next - code; return kernel_.code[thread.next - 1];
            }
        }
    }

    /// Until the thread waits, exits, or loses its turn. That can happen between a load and the store that follows it.
    void run(Thread& thread) {
        for (bool has_stored = false; thread.state == State::running;) {
            const Instruction& instruction =
                reached_.empty() ? take_shortcuts<false>(thread) : take_shortcuts<true>(thread);
            const std::vector<Operand>& operands = instruction.operands;
            switch (instruction.opcode) {
                case Opcode::move: move(thread, instruction); break;
                case Opcode::load: load(thread, instruction); break;
                case Opcode::store:
                    if (instruction.space != Space::local && launch_.random() % (has_stored ? 16 : 2) == 0) {
                        --thread.next;
                        if (!reached_.empty()) --reached_[thread.index * kernel_.code.size() + thread.next];
                        return;
                    }
                    has_stored = true;
                    store(thread, instruction);
                    break;
                case Opcode::reduce:
                case Opcode::atomic: atomic(thread, instruction); break;
                case Opcode::exit: thread.state = State::exited; break;
                case Opcode::barrier:
                    if (instruction.barrier != launch_.controls.dropped_barrier) thread.state = State::at_barrier;
                    break;
                case Opcode::shuffle:
                case Opcode::vote: thread.state = State::at_warp_instruction; break;
                case Opcode::fence:
                case Opcode::sleep: has_slept_ = true; return;
                default:
                    thread.write(operands[0], compute(instruction, [&](size_t i) { return thread.read(operands[i]); }));
            }
        }
    }

    /// A move may also split a value into a vector, or join one.
    static void move(const Thread& thread, const Instruction& instruction) {
        const std::vector<Operand>& operands = instruction.operands;
        const size_t sources = operands.size() - instruction.results;
        const size_t bits = instruction.type.bits;
        uint64_t value = 0;
        for (size_t i = 0; i < sources; ++i) {
            const size_t width = sources == 1 ? bits : bits / sources;
            value |= (thread.read(operands[instruction.results + i]) & low_bits(width)) << i * width;
        }
        thread.write(operands[0], value);
        for (size_t i = 1; i < instruction.results; ++i) {
            thread.write(operands[i], value >> i * bits / instruction.results);
        }
    }

    [[gnu::always_inline]] uint8_t* locate(const Thread& thread, const Instruction& instruction, const Operand& operand,
                                           size_t bytes) {
        uint64_t address = thread.read(operand);
        Space space = instruction.space;
        if (space == Space::generic) {
            space = address / shared_window == 1 ? Space::shared : Space::global;
        }
        std::span<uint8_t> memory = space == Space::shared ? shared_ : launch_.parameters;
        if (space == Space::local)
            memory = std::span(local_).subspan(thread.index * kernel_.local_bytes, kernel_.local_bytes);
        if (space == Space::shared) address &= UINT32_MAX;
        const bool is_global = space == Space::global;
        if (is_global ? !launch_.memory.holds(address, bytes)
                      : address > memory.size() || address + bytes > memory.size()) {
            fail("out of bounds: ", instruction);
        }
        if (address & (bytes - 1)) fail("misaligned: ", instruction);
        if (launch_.controls.counts_accesses && (is_global || space == Space::shared)) {
            counter_.note(thread.index, thread.next, !is_global, address, bytes);
        }
        return is_global ? std::bit_cast<uint8_t*>(address) : &memory[address];
    }

    void load(const Thread& thread, const Instruction& instruction) {
        const size_t bytes = instruction.type.bits / 8;
        const uint8_t* memory = locate(thread, instruction, instruction.operands.back(), bytes * instruction.results);
        for (size_t i = 0; i < instruction.results; ++i) {
            thread.write(instruction.operands[i], instruction.type(value_at(memory + i * bytes, bytes)));
        }
    }

    void store(const Thread& thread, const Instruction& instruction) {
        const size_t bytes = instruction.type.bits / 8;
        const size_t count = instruction.operands.size() - 1;
        uint8_t* memory = locate(thread, instruction, instruction.operands[0], bytes * count);
        for (size_t i = 0; i < count; ++i) {
            put(thread.read(instruction.operands[i + 1]), memory + i * bytes, bytes);
        }
    }

    void atomic(const Thread& thread, const Instruction& instruction) {
        const size_t bytes = instruction.type.bits / 8;
        const size_t results = instruction.opcode == Opcode::atomic ? 1 : 0;
        uint8_t* memory = locate(thread, instruction, instruction.operands[results], bytes);
        const uint64_t old = value_at(memory, bytes);
        uint64_t value = instruction.type(thread.read(instruction.operands[results + 1]));
        switch (instruction.mode) {
            case Mode::bit_or: value |= old; break;
            case Mode::bit_xor: value ^= old; break;
            case Mode::add: value += old; break;
            case Mode::max: value = is_less(instruction.type, value, instruction.type(old)) ? old : value; break;
            default: throw Fault("unknown instruction: " + instruction.text);
        }
        put(value, memory, bytes);
        if (results > 0) thread.write(instruction.operands[0], old);
    }

    /// Carries out a shuffle or vote once every lane of its mask has arrived at it.
    void try_warp_instruction(const Thread& waiting) {
        const Instruction& instruction = kernel_.code[waiting.next - 1];
        const std::vector<Operand>& operands = instruction.operands;
        const size_t first = size_t{waiting.index} / warp_size * warp_size;
        const std::span<Thread> warp =
            std::span(threads_).subspan(first, std::min<size_t>(warp_size, threads_.size() - first));
        std::array<uint64_t, warp_size> values{};
        std::vector<uint32_t> lanes;
        uint32_t ballot = 0;
        for (uint32_t lane = 0; lane < warp.size(); ++lane) {
            if (!(waiting.read(operands.back()) >> lane & 1) || warp[lane].state == State::exited) continue;
            if (warp[lane].state != State::at_warp_instruction || warp[lane].next != waiting.next) return;
            lanes.push_back(lane);
            values[lane] = warp[lane].read(operands[instruction.results]);
            ballot |= (values[lane] & 1) << lane;
        }
        for (uint32_t lane : lanes) {
            Thread& thread = warp[lane];
            thread.state = State::running;
            if (instruction.opcode == Opcode::shuffle) {
                shuffle(thread, instruction, values);
            } else if (instruction.mode == Mode::ballot) {
                thread.write(operands[0], ballot);
            } else {
                thread.write(operands[0],
                             instruction.mode == Mode::any ? ballot != 0 : std::popcount(ballot) == std::ssize(lanes));
            }
        }
    }

    static void shuffle(const Thread& thread, const Instruction& instruction,
                        const std::array<uint64_t, warp_size>& values) {
        const auto lane = static_cast<int>(thread.index % warp_size);
        const auto step = static_cast<int>(thread.read(instruction.operands[instruction.results + 1]) & 31);
        const auto control = static_cast<int>(thread.read(instruction.operands[instruction.results + 2]) & 0x1F1F);
        const int segment = control >> 8;
        const int bound = (lane & segment) | (control & 31 & ~segment);
        int source = (lane & segment) | (step & ~segment);
        if (instruction.mode != Mode::index) source = instruction.mode == Mode::up ? lane - step : lane + step;
        const bool is_in_range = instruction.mode == Mode::up ? source >= bound : source <= bound;
        thread.write(instruction.operands[0], values[is_in_range ? source : lane]);
        if (instruction.results == 2) thread.write(instruction.operands[1], is_in_range ? 1 : 0);
    }

    const Launch& launch_;
    const Kernel& kernel_;
    std::vector<Thread> threads_;
    std::unique_ptr<uint64_t[]> registers_;
    std::vector<uint8_t> local_;
    std::vector<uint8_t> shared_;
    /// If counted: for each thread and instruction, how often.
    std::vector<uint32_t> reached_;
    std::vector<uint32_t> live_;
    AccessCounter counter_;
    bool has_slept_ = false;
};

}  // namespace

// Two blocks take turns. CUB's scans wait for blocks that come earlier, so while a block sleeps, more are let in.
void execute(const Launch& launch) {
    std::vector<uint32_t> waiting(volume(launch.grid));
    std::iota(waiting.begin(), waiting.end(), 0);
    std::ranges::shuffle(waiting, launch.random);
    std::vector<std::unique_ptr<Block>> resident;
    const auto admit = [&](Block& block) {
        block.start(waiting.back());
        waiting.pop_back();
    };
    for (bool wants_company = true; wants_company || !resident.empty();) {
        if (!waiting.empty() && wants_company) admit(*resident.emplace_back(std::make_unique<Block>(launch)));
        wants_company = resident.size() < 2 && !waiting.empty();
        for (const auto& block : resident) {
            wants_company |= block->advance();
            if (block->is_finished() && !waiting.empty()) admit(*block);
        }
        std::erase_if(resident, [](const auto& block) { return block->is_finished(); });
    }
}

}  // namespace simulator
