// Integer arithmetic as logic gates.
#include <algorithm>
#include <bit>

#include "host/automata/case_tracer.h"
#include "host/automata/table_gates.h"
#include "lattices/base/refuse.h"

namespace chromasweep::automata {
namespace {

using Signal = GateBuilder::Signal;
using Signals = Arithmetic::Bits;

size_t width_of(uint64_t most) {
    return std::bit_width(most);
}

/// The operands of one operation. Constants alone need no tracer, since their gates fold.
class Operands {
public:
    explicit Operands(const std::vector<Value>& values) : tracer_(Arithmetic::tracer_of(values)) {}

    GateBuilder& gates() { return tracer_ ? tracer_->gates() : for_constants_; }
    Value result(Signals bits, uint64_t most) const { return Arithmetic::make(tracer_, std::move(bits), most); }

private:
    std::shared_ptr<CaseTracer> tracer_;
    GateBuilder for_constants_;
};

Value bit_by_bit(uint8_t table, const Value& a, const Value& b, uint64_t most) {
    Operands operands({a, b});
    Signals bits = Arithmetic::bits(a, width_of(most));
    const Signals others = Arithmetic::bits(b, bits.size());
    for (size_t i = 0; i < bits.size(); ++i) bits[i] = operands.gates().gate(table, bits[i], others[i]);
    return operands.result(bits, most);
}

uint64_t all_ones(uint64_t most) {
    return (uint64_t{1} << width_of(most)) - 1;
}

/// The value, if it is the same in all shots.
std::optional<uint64_t> constant_of(const Value& value) {
    uint64_t constant = 0;
    for (int place = 0; Signal bit : Arithmetic::bits(value, width_of(value.most()))) {
        if (bit > 1) return std::nullopt;
        constant |= uint64_t{bit} << place++;
    }
    return constant;
}

Value at_most(const Value& value, uint64_t most) {
    return Operands({value}).result(Arithmetic::bits(value, width_of(most)), most);
}

}  // namespace

Value::Value(int64_t constant) {
    if (constant < 0) {
        refuse("values are unsigned, and this constant is {}; subtract a positive one, and apply ~ to values only",
               constant);
    }
    if (constant > UINT32_MAX) refuse("the constant {} has more than {} bits, the limit", constant, max_value_bits);
    most_ = static_cast<uint32_t>(constant);
    for (; constant != 0; constant /= 2) bits_.push_back(constant % 2);
}

Value Arithmetic::make(std::shared_ptr<CaseTracer> tracer, Bits bits, uint64_t most) {
    if (most > UINT32_MAX)
        refuse("a value could reach {}, past the limit of {} bits; bound it with minimum()", most, max_value_bits);
    Value value;
    value.tracer_ = std::move(tracer);
    value.bits_ = std::move(bits);
    value.bits_.resize(width_of(most));
    value.most_ = static_cast<uint32_t>(most);
    return value;
}

Signals Arithmetic::bits(const Value& value, size_t count) {
    Bits bits = value.bits_;
    bits.resize(count);
    return bits;
}

std::shared_ptr<CaseTracer> Arithmetic::tracer_of(const std::vector<Value>& values) {
    std::shared_ptr<CaseTracer> tracer;
    for (const Value& value : values) {
        if (!value.tracer_) continue;
        value.tracer_->gates();
        if (tracer && tracer != value.tracer_)
            refuse("these values come from two runs of phases; pass values on in a field");
        tracer = value.tracer_;
    }
    return tracer;
}

Value truth_of(const Value& value) {
    return Value(0) < value;
}

/// Full adders take each column of equal weight down to one bit.
Value sum(const std::vector<Value>& values) {
    Operands operands(values);
    uint64_t most = 0;
    for (const Value& value : values) most += value.most();
    Signals total, column;
    for (size_t place = 0; place < std::min<size_t>(width_of(most), max_value_bits); ++place) {
        for (const Value& value : values) column.push_back(Arithmetic::bits(value, place + 1)[place]);
        std::erase(column, 0);
        Signals carries;
        for (size_t next = 0; next + 1 < column.size(); next += 3) {
            if (next + 2 == column.size()) column.push_back(0);
            carries.push_back(operands.gates().majority(column[next], column[next + 1], column[next + 2]));
            column.push_back(operands.gates().parity(column[next], column[next + 1], column[next + 2]));
        }
        total.push_back(column.empty() ? 0 : column.back());
        column = carries;
    }
    return operands.result(total, most);
}

Value operator+(const Value& a, const Value& b) {
    return sum({a, b});
}

Value operator-(const Value& a, const Value& b) {
    Operands operands({a, b});
    const size_t width = width_of(std::max(a.most(), b.most()));
    Signals bits = Arithmetic::bits(a, width);
    Signal borrow = 0;
    for (size_t i = 0; Signal other : Arithmetic::bits(b, width)) {
        const Signal own = std::exchange(bits[i], operands.gates().parity(bits[i], other, borrow));
        borrow = operands.gates().majority(own ^ 1, other, borrow);
        ++i;
    }
    for (Signal& bit : bits) bit = operands.gates().both(bit, borrow ^ 1);
    return operands.result(bits, a.most());
}

Value operator*(const Value& a, int64_t factor) {
    std::vector<Value> terms;
    for (uint32_t rest = Value(factor).most(); rest != 0; rest &= rest - 1)
        terms.push_back(a << std::countr_zero(rest));
    return sum(terms);
}

Value operator<<(const Value& a, int64_t places) {
    const uint32_t count = std::min(Value(places).most(), max_value_bits);
    Signals bits = Arithmetic::bits(a, width_of(a.most()));
    bits.insert(bits.begin(), count, 0);
    return Operands({a}).result(bits, uint64_t{a.most()} << count);
}

Value operator>>(const Value& a, int64_t places) {
    const uint32_t count = std::min(Value(places).most(), max_value_bits);
    const Signals bits = Arithmetic::bits(a, max_value_bits);
    return Operands({a}).result({bits.begin() + count, bits.end()}, uint64_t{a.most()} >> count);
}

Value operator&(const Value& a, const Value& b) {
    return bit_by_bit(gate_a & gate_b, a, b, std::min(a.most(), b.most()));
}

Value operator|(const Value& a, const Value& b) {
    return bit_by_bit(gate_a | gate_b, a, b, all_ones(a.most() | b.most()));
}

Value operator^(const Value& a, const Value& b) {
    return bit_by_bit(gate_a ^ gate_b, a, b, all_ones(a.most() | b.most()));
}

Value operator~(const Value& a) {
    return a ^ static_cast<int64_t>(all_ones(a.most() | 1));
}

Value operator==(const Value& a, const Value& b) {
    return ~truth_of(a ^ b);
}

Value operator<(const Value& a, const Value& b) {
    Operands operands({a, b});
    if (constant_of(b) > a.most()) return operands.result({1}, 1);
    if (constant_of(a) >= b.most()) return operands.result({0}, 1);
    const size_t width = width_of(std::max(a.most(), b.most()));
    const Signals left = Arithmetic::bits(a, width), right = Arithmetic::bits(b, width);
    Signal borrow = 0;
    for (size_t i = 0; i < width; ++i) borrow = operands.gates().majority(left[i] ^ 1, right[i], borrow);
    return operands.result({borrow}, 1);
}

Value where(const Value& condition, const Value& a, const Value& b) {
    Operands operands({condition, a, b});
    const uint32_t most = std::max(a.most(), b.most());
    const Signal is_set = Arithmetic::bits(truth_of(condition), 1)[0];
    Signals bits = Arithmetic::bits(a, width_of(most));
    for (size_t i = 0; Signal other : Arithmetic::bits(b, bits.size())) {
        bits[i] = operands.gates().select(is_set, bits[i], other);
        ++i;
    }
    return operands.result(bits, most);
}

Value minimum(const std::vector<Value>& values) {
    if (values.empty()) refuse("minimum() got no values; put a constant first in case a list is empty");
    Value least = values[0];
    for (const Value& value : std::span(values).subspan(1)) {
        const uint32_t most = std::min(least.most(), value.most());
        least = at_most(constant_of(value) >= least.most() ? least : where(least < value, least, value), most);
    }
    return least;
}

Value maximum(const std::vector<Value>& values) {
    if (values.empty()) refuse("maximum() got no values; put a constant first in case a list is empty");
    Value greatest = values[0];
    for (const Value& value : std::span(values).subspan(1)) greatest = where(greatest < value, value, greatest);
    return greatest;
}

Value lookup(const std::vector<uint32_t>& table, const Value& index) {
    constexpr uint32_t most_entries = 1U << 16;
    if (index.most() >= table.size()) {
        refuse("the index could reach {}, but the table has {} entries; lengthen it, or bound the index with minimum()",
               index.most(), table.size());
    }
    if (index.most() >= most_entries)
        refuse("the index could reach {}, but a table has at most {} entries", index.most(), most_entries);
    Operands operands({index});
    std::vector<uint32_t> entries(table.begin(), table.begin() + index.most() + 1);
    entries.resize(size_t{1} << width_of(index.most()));
    const Signals bits = table_gates(entries, Arithmetic::bits(index, width_of(index.most())),
                                     [&]() -> GateBuilder& { return operands.gates(); });
    return operands.result(bits, std::ranges::max(entries));
}

}  // namespace chromasweep::automata
