#include "kernels/restriction/reference_sides.h"

namespace chromasweep {

std::vector<std::pair<uint32_t, uint8_t>> ReferenceSides::across(uint32_t place,
                                                                 const std::vector<Bits>& frames) const {
    const SideQubit& qubit = tables_.qubits[place];
    std::vector<std::pair<uint32_t, uint8_t>> neighbors;
    for (int i = 0; i < SideQubit::most_neighbors && qubit.neighbors[i] != no_index; ++i) {
        uint8_t difference = 0;
        for (size_t copy = 0; copy < frames.size(); ++copy) {
            if (qubit.copies >> copy & 1) difference ^= frames[copy][qubit.faces[i]];
        }
        neighbors.emplace_back(qubit.neighbors[i], difference);
    }
    return neighbors;
}

void ReferenceSides::follow(const std::vector<Bits>& frames) {
    const Bits before = memory_;
    for (uint32_t place = 0; place < before.size(); ++place) {
        int votes[2] = {};
        for (const auto& [near, first] : across(place, frames)) {
            ++votes[before[near] ^ first];
            for (const auto& [far, second] : across(near, frames)) {
                if (far != place) ++votes[before[far] ^ first ^ second];
            }
        }
        if (votes[0] != votes[1]) memory_[place] = votes[1] > votes[0] ? 1 : 0;
    }
}

void ReferenceSides::lift(const std::vector<Bits>& frames, Bits& correction) const {
    Bits solution(memory_.size());
    for (uint32_t side = 0; side < tables_.sides(); ++side) {
        const uint32_t first = tables_.starts[side];
        const uint32_t end = tables_.starts[side + 1];
        uint32_t distance = memory_[first];
        for (uint32_t place = first + 1; place < end; ++place) {
            const auto [earlier, difference] = across(place, frames).front();
            solution[place] = solution[earlier] ^ difference;
            distance += solution[place] ^ memory_[place];
        }
        const uint8_t complement = 2 * distance > end - first ? 1 : 0;
        for (uint32_t place = first; place < end; ++place) {
            correction[tables_.qubits[place].qubit] ^= solution[place] ^ complement;
        }
    }
}

}  // namespace chromasweep
