#include "host/automata/p_flip.h"

#include <bit>

namespace chromasweep {

automata::Automaton p_flip_automaton(uint32_t period) {
    using namespace automata;
    const auto flip = [period](const Site& qubit) {
        std::vector<Value> violated;
        for (const Site& check : qubit.checks()) violated.push_back(check.violated());
        const Value votes = 2 * sum(violated), is_due = qubit.get("clock") == period - 1;
        const Value is_tie = votes == std::ssize(violated);
        qubit.flip((votes > std::ssize(violated)) | (is_due & is_tie & qubit.coin(0.5)));
        qubit.set("clock", where(is_due, 0, qubit.get("clock") + 1));
    };
    const uint32_t bits = std::bit_width((period - 1) | 1);
    return {.phases = {{On::qubits, flip, "flip"}}, .fields = {{"clock", On::qubits, bits}}};
}

}  // namespace chromasweep
