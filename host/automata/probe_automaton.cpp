#include "host/automata/probe_automaton.h"

namespace chromasweep {
namespace {

using automata::Site;
using automata::Value;

/// Reads the field that it writes, at other sites, so that needs two copies.
void count_age(const Site& check) {
    Value oldest = check.get("age");
    for (const Site& qubit : check.qubits()) {
        const Site first = qubit.checks().front();
        oldest = automata::maximum({oldest, first.get("age")});
    }
    check.set("age", automata::where(check.violated(), oldest + 1, oldest - 2));
}

void flip_by_majority(const Site& qubit) {
    std::vector<Value> violated;
    for (const Site& check : qubit.checks()) violated.push_back(check.violated());
    const Value flips = (2 * automata::sum(violated) + qubit.erased() > std::ssize(violated)) & qubit.coin(0.8);
    qubit.flip(flips);
    qubit.set("flips", 0, flips);
    qubit.set("flips", 1, qubit.get("flips", 1) + qubit.get("flips", 0));
}

/// Two checks may flip the same qubit.
void wander(const Site& check) {
    const Value is_stuck = check.violated() & (check.get("age") > 2);
    for (const Site& qubit : check.qubits()) qubit.flip(is_stuck & (qubit.get("flips", 1) < 3) & check.coin(0.3));
}

}  // namespace

automata::Automaton probe_automaton() {
    using enum automata::On;
    return {.phases = {{checks, count_age, "count_age"},
                       {qubits, flip_by_majority, "flip_by_majority"},
                       {checks, wander, "wander"}},
            .steps = {{0, 1}, {0, 2, 0, 1}, {0}},
            .fields = {{"age", checks, 3, 0, 1}, {"flips", qubits, 2, 2}}};
}

}  // namespace chromasweep
