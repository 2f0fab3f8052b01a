#include "kernels/gates/gate_builder.h"

#include <algorithm>

namespace chromasweep {
namespace {

constexpr uint8_t input_tables[] = {gate_a, gate_b, gate_c};

/// Sorted, distinct and without node 0.
std::vector<uint32_t> distinct_nodes(std::vector<uint32_t> nodes) {
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    std::erase(nodes, 0);
    return nodes;
}

/// The node as a function of `nodes`.
uint8_t table_among(uint32_t node, const std::vector<uint32_t>& nodes) {
    return node == 0 ? 0 : input_tables[std::ranges::find(nodes, node) - nodes.begin()];
}

LogicGate gate_on(uint8_t table, std::vector<uint32_t> nodes) {
    nodes.resize(3);
    return {table, {nodes[0], nodes[1], nodes[2]}};
}

/// Puts the gate `inner`, which is that node, inside `outer`, unless they have more than three inputs together.
bool absorb(LogicGate& outer, uint32_t node, const LogicGate& inner) {
    std::vector<uint32_t> nodes(inner.wires.begin(), inner.wires.end());
    std::ranges::remove_copy(outer.wires, std::back_inserter(nodes), node);
    nodes = distinct_nodes(nodes);
    if (nodes.size() > 3) return false;
    const auto of = [&](const LogicGate& gate, auto table_of) {
        return apply_table(gate.table, table_of(gate.wires[0]), table_of(gate.wires[1]), table_of(gate.wires[2]));
    };
    const auto plain = [&](uint32_t wire) { return table_among(wire, nodes); };
    outer = gate_on(of(outer, [&](uint32_t wire) { return wire == node ? of(inner, plain) : plain(wire); }), nodes);
    return true;
}

}  // namespace

GateBuilder::Signal GateBuilder::add_input() {
    nodes_.emplace_back();
    return 2 * (nodes_.size() - 1);
}

// NOLINTNEXTLINE(misc-no-recursion): each call has one input less.
GateBuilder::Signal GateBuilder::gate(uint8_t table, Signal a, Signal b, Signal c) {
    const std::vector<uint32_t> nodes = distinct_nodes({a / 2, b / 2, c / 2});
    const auto of = [&](Signal signal) { return static_cast<uint8_t>(table_among(signal / 2, nodes) ^ -(signal & 1)); };
    LogicGate gate = gate_on(apply_table(table, of(a), of(b), of(c)), nodes);
    for (size_t i = 0; i < nodes.size(); ++i) {
        if ((gate.table & input_tables[i]) >> (1 << i) != (gate.table & ~input_tables[i])) continue;
        gate.wires[i] = 0;
        return this->gate(gate.table, 2 * gate.wires[0], 2 * gate.wires[1], 2 * gate.wires[2]);
    }
    // Gates map zeros to zero, so that AND, OR, XOR and AND NOT make each of them.
    const Signal negation = gate.table & 1;
    if (nodes.size() <= 1) return 2 * gate.wires[0] + negation;
    if (negation) gate.table = ~gate.table;
    const auto [place, is_new] = known_.try_emplace(gate, nodes_.size());
    if (is_new) nodes_.push_back(gate);
    return 2 * place->second + negation;
}

GateBuilder::Network GateBuilder::finish(std::span<const Signal> outputs) const {
    std::vector<LogicGate> nodes = nodes_;
    std::vector<bool> is_input(nodes.size());
    for (size_t node = 1; node < nodes.size(); ++node) is_input[node] = nodes[node].table == 0;
    std::vector<uint32_t> ends;
    for (Signal signal : outputs) {
        ends.push_back(signal & 1 ? nodes.size() : signal / 2);
        if (signal & 1) nodes.push_back({static_cast<uint8_t>(~gate_a), {signal / 2, 0, 0}});
    }
    is_input.resize(nodes.size());
    const auto count_readers = [&] {
        std::vector<uint32_t> readers(nodes.size());
        for (uint32_t node : ends) ++readers[node];
        for (size_t node = nodes.size(); node-- > 1;) {
            for (uint32_t wire : nodes[node].wires) readers[wire] += readers[node] > 0 ? 1 : 0;
        }
        return readers;
    };
    std::vector<uint32_t> readers = count_readers();
    for (size_t node = 1; node < nodes.size(); ++node) {
        const auto is_absorbed = [&](uint32_t wire) {
            return wire != 0 && !is_input[wire] && readers[wire] == 1 && absorb(nodes[node], wire, nodes[wire]);
        };
        while (readers[node] > 0 && std::ranges::any_of(std::array(nodes[node].wires), is_absorbed)) {
        }
    }
    readers = count_readers();

    Network network;
    std::vector<uint32_t> wire_of(nodes.size());
    for (uint32_t node = 1, inputs = 0; node < nodes.size(); inputs += is_input[node++] ? 1 : 0) {
        if (!is_input[node] || readers[node] == 0) continue;
        network.inputs.push_back(inputs);
        wire_of[node] = network.inputs.size();
    }
    for (uint32_t node = 1; node < nodes.size(); ++node) {
        if (is_input[node] || readers[node] == 0) continue;
        LogicGate& gate = network.gates.emplace_back(nodes[node]);
        for (uint32_t& wire : gate.wires) wire = wire_of[wire];
        wire_of[node] = network.inputs.size() + network.gates.size();
    }
    for (uint32_t node : ends) network.outputs.push_back(wire_of[node]);
    return network;
}

}  // namespace chromasweep
