#include "host/automata/table_gates.h"

#include <algorithm>
#include <bit>
#include <mutex>

#include "kernels/gates/synthesis.h"

namespace chromasweep {
namespace {

/// One bit of the entries, as a decision diagram. The builder shares its equal parts.
// NOLINTNEXTLINE(misc-no-recursion): each call has one bit of the index less.
uint32_t decision_diagram(std::span<const uint32_t> entries, int bit, std::span<const uint32_t> index,
                          const std::function<GateBuilder&()>& gates) {
    if (index.empty()) return entries[0] >> bit & 1;
    const size_t half = entries.size() / 2;
    const uint32_t low = decision_diagram(entries.first(half), bit, index.first(index.size() - 1), gates);
    const uint32_t high = decision_diagram(entries.last(half), bit, index.first(index.size() - 1), gates);
    return gates().select(index.back(), high, low);
}

/// The bits that differ from those of entry 0 anywhere, each as the rows in which it does.
std::vector<uint64_t> changing_bits(const std::vector<uint32_t>& entries, std::vector<int>& places) {
    std::vector<uint64_t> columns;
    for (int bit = 0; bit < 32; ++bit) {
        uint64_t column = 0;
        for (size_t row = 0; row < entries.size(); ++row)
            column |= uint64_t{(entries[row] ^ entries[0]) >> bit & 1} << row;
        if (column == 0) continue;
        columns.push_back(column);
        places.push_back(bit);
    }
    return columns;
}

/// A search finds networks of half the size for tables with some structure. It is slow, and each case asks again.
GateNetwork searched_network(const std::vector<uint64_t>& columns, size_t inputs) {
    constexpr int attempts = 12;
    constexpr size_t most_gates = 56;
    static std::mutex mutex;
    static std::map<std::pair<std::vector<uint64_t>, size_t>, GateNetwork> known;
    const std::scoped_lock lock(mutex);
    if (known.size() > 4096) known.clear();
    const auto [place, is_new] = known.try_emplace({columns, inputs});
    std::vector<uint64_t> rows(inputs);
    for (size_t row = 0; row < size_t{1} << inputs; ++row) {
        for (size_t i = 0; i < inputs; ++i) rows[i] |= uint64_t{row >> i & 1} << row;
    }
    if (is_new) place->second = synthesize(rows, columns, attempts, most_gates);
    return place->second;
}

}  // namespace

std::vector<GateBuilder::Signal> table_gates(const std::vector<uint32_t>& entries,
                                             const std::vector<GateBuilder::Signal>& index,
                                             const std::function<GateBuilder&()>& gates) {
    std::vector<uint32_t> bits(std::bit_width(std::ranges::max(entries)));
    std::vector<int> places;
    // Three inputs are one gate anyway.
    const bool is_searched = index.size() > 3 && index.size() <= 6;
    const GateNetwork network =
        is_searched ? searched_network(changing_bits(entries, places), index.size()) : GateNetwork{};
    for (int bit = 0; bit < std::ssize(bits); ++bit)
        bits[bit] = network.outputs.empty() ? decision_diagram(entries, bit, index, gates) : entries[0] >> bit & 1;
    constexpr uint8_t tables[] = {gate_a & gate_b, gate_a | gate_b, gate_a ^ gate_b, gate_a & ~gate_b};
    std::vector<uint32_t> signals = index;
    for (const Gate& gate : network.gates) {
        signals.push_back(
            gates().gate(tables[static_cast<size_t>(gate.operation)], signals[gate.left], signals[gate.right]));
    }
    for (size_t i = 0; i < network.outputs.size(); ++i) bits[places[i]] ^= signals[network.outputs[i]];
    return bits;
}

}  // namespace chromasweep
