#include "kernels/gates/synthesis.h"

#include <algorithm>
#include <bit>
#include <optional>
#include <random>

namespace chromasweep {
namespace {

constexpr Operation operations[] = {Operation::bit_and, Operation::bit_or, Operation::bit_xor, Operation::and_not};

uint64_t evaluate(Operation operation, uint64_t a, uint64_t b) {
    switch (operation) {
        case Operation::bit_and: return a & b;
        case Operation::bit_or: return a | b;
        case Operation::bit_xor: return a ^ b;
        default: return a & ~b;
    }
}

/// The rows in which a signal must be set, and those in which it must not.
struct Goal {
    uint64_t on;
    uint64_t off;

    bool is_met_by(uint64_t signal) const { return (signal & (on | off)) == on; }
    int difficulty() const { return std::popcount(on) * std::popcount(off); }
};

/// One greedy attempt. A goal is met by a known signal, or by one gate, or else is split: one operand is the signal
/// within a gate's reach that settles the most rows, and the other becomes a smaller goal.
class Attempt {
public:
    Attempt(const std::vector<uint64_t>& inputs, std::mt19937& random) : signals_(inputs), random_(random) {}

    /// The gates that `goal` takes if it is at most two, else three.
    int distance(const Goal& goal) const {
        if (std::ranges::any_of(signals_, [&](uint64_t signal) { return goal.is_met_by(signal); })) return 0;
        int best = 3;
        for_each_gate([&](const Gate& /*gate*/, uint64_t value) {
            if (goal.is_met_by(value)) best = 1;
        });
        for (size_t i = 0; i < signals_.size() && best == 3; ++i) {
            for (size_t j = 0; j < i; ++j) {
                if (std::ranges::count(signals_, goal.on ^ signals_[i] ^ signals_[j])) best = 2;
            }
        }
        return best;
    }

    size_t build(const Goal& goal) {
        for (size_t i = 0; i < signals_.size(); ++i) {
            if (goal.is_met_by(signals_[i])) return i;
        }
        std::vector<std::pair<Gate, uint64_t>> reachable;
        for_each_gate([&](const Gate& gate, uint64_t value) { reachable.emplace_back(gate, value); });
        for (const auto& [gate, value] : reachable) {
            if (goal.is_met_by(value)) return add(gate);
        }
        for (size_t i = 0; i < signals_.size(); ++i) {
            for (const auto& [gate, value] : reachable) {
                if (goal.is_met_by(signals_[i] ^ value)) return add({Operation::bit_xor, i, add(gate)});
            }
        }
        return split(goal, reachable);
    }

    std::vector<Gate> gates;

private:
    template <class Visit>
    void for_each_gate(Visit visit) const {
        for (size_t a = 0; a < signals_.size(); ++a) {
            for (size_t b = 0; b < signals_.size(); ++b) {
                for (Operation operation : operations) {
                    if (a >= b && operation != Operation::and_not) continue;
                    visit(Gate{operation, a, b}, evaluate(operation, signals_[a], signals_[b]));
                }
            }
        }
    }

    size_t add(const Gate& gate) {
        gates.push_back(gate);
        signals_.push_back(evaluate(gate.operation, signals_[gate.left], signals_[gate.right]));
        return signals_.size() - 1;
    }

    size_t split(const Goal& goal, const std::vector<std::pair<Gate, uint64_t>>& reachable) {
        struct Choice {
            Gate operand;
            Operation operation;
            Goal rest;
        };
        std::optional<Choice> best;
        uint64_t best_score = UINT64_MAX;
        for (const auto& [gate, value] : reachable) {
            if (value == 0) continue;
            const auto consider = [&, operand = gate](Operation operation, Goal rest) {
                if (rest.difficulty() >= goal.difficulty()) return;
                const uint64_t score = (rest.difficulty() + 1) * (100 + random_() % 50);
                if (score < best_score) best = Choice{operand, operation, rest};
                best_score = std::min(score, best_score);
            };
            if (!(value & goal.off)) consider(Operation::bit_or, {goal.on & ~value, goal.off});
            if (!(goal.on & ~value)) consider(Operation::bit_and, {goal.on, goal.off & value});
            if (!(value & goal.on)) consider(Operation::and_not, {goal.on, goal.off & ~value});
        }
        if (best) {
            const size_t operand = add(best->operand);
            return add({best->operation, build(best->rest), operand});
        }
        // No signal settles a row alone: treat the rows with and without one signal apart.
        while (true) {
            const size_t selector = random_() % signals_.size();
            const uint64_t rows = signals_[selector];
            if (!(goal.on & rows) || !(goal.on & ~rows)) continue;
            const size_t without = build({goal.on & ~rows, goal.off & ~rows});
            const uint64_t wrong = (signals_[without] ^ goal.on) & (goal.on | goal.off);
            if (wrong == 0) return without;
            return add({Operation::bit_xor, without, build({wrong, (goal.on | goal.off) & ~wrong})});
        }
    }

    std::vector<uint64_t> signals_;
    std::mt19937& random_;
};

}  // namespace

GateNetwork synthesize(const std::vector<uint64_t>& inputs, const std::vector<uint64_t>& outputs, int attempts,
                       size_t most_gates) {
    uint64_t rows = 0;
    for (uint64_t input : inputs) rows |= input;
    std::mt19937 random(1);
    GateNetwork best;
    size_t fewest = most_gates + 1;
    for (int round = 0; round < attempts; ++round) {
        Attempt attempt(inputs, random);
        GateNetwork circuit{{}, std::vector<size_t>(outputs.size())};
        std::vector<size_t> open;
        for (size_t i = 0; i < outputs.size(); ++i) open.insert(open.begin() + random() % (i + 1), i);
        const auto goal = [&](size_t output) { return Goal{outputs[output], rows & ~outputs[output]}; };
        while (!open.empty() && attempt.gates.size() < fewest) {
            const auto nearest =
                std::ranges::min_element(open, {}, [&](size_t i) { return attempt.distance(goal(i)); });
            circuit.outputs[*nearest] = attempt.build(goal(*nearest));
            open.erase(nearest);
        }
        circuit.gates = attempt.gates;
        if (circuit.gates.size() >= fewest) continue;
        best = circuit;
        fewest = best.gates.size();
    }
    return best;
}

}  // namespace chromasweep
