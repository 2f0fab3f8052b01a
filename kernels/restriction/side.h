// The lift at a boundary vertex. See lattices/tables/side_tables.h.
//
// Of the two solutions, the right one is the nearer to the side's memory. That starts as zero, so after one cycle it is
// the lighter. Over many cycles errors pile up until both weigh the same, and so the memory follows ρ as it changes.
#pragma once

#include "kernels/restriction/restriction_plan.h"
#include "kernels/words/tally.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Word>
struct SideState {
    const SideQubit* qubits;
    Field<Word> frames;
    Field<Word> memory;

    /// What ρ says of the difference between a qubit and its neighbor i.
    SITE_FUNCTION Word difference(const SideQubit& qubit, int i, uint32_t word) const {
        Word sum{};
        for (uint32_t copies = qubit.copies; copies != 0; copies &= copies - 1) {
            sum ^= frames[lowest_bit(copies) * memory.columns + word][qubit.faces[i]];
        }
        return sum;
    }
};

/// Each qubit takes the value that most qubits within two faces give it. A site is a qubit of a side.
template <class Word>
struct FollowSide : SideState<Word> {
    Field<Word> next;

    SITE_FUNCTION void operator()(uint32_t place, uint32_t word) const {
        const Column<Word> memory = this->memory[word];
        const SideQubit& qubit = this->qubits[place];
        Tally<Word, 4> against(qubit.quorum);
        for (int i = 0; i < SideQubit::most_neighbors && qubit.neighbors[i] != no_index; ++i) {
            const Word expected = memory[place] ^ this->difference(qubit, i, word);
            against.add(expected ^ memory[qubit.neighbors[i]]);
            const SideQubit& neighbor = this->qubits[qubit.neighbors[i]];
            for (int j = 0; j < SideQubit::most_neighbors && neighbor.neighbors[j] != no_index; ++j) {
                if (neighbor.neighbors[j] == place) continue;
                against.add(expected ^ this->difference(neighbor, j, word) ^ memory[neighbor.neighbors[j]]);
            }
        }
        next[word][place] = memory[place] ^ against.reached;
    }
};

/// A site is a side. Its count is the one step of the decoder that is not local.
template <class Word>
struct LiftSide : SideState<Word> {
    const uint32_t* starts;
    Field<Word> solution;
    Field<Word> correction;

    SITE_FUNCTION void operator()(uint32_t side, uint32_t word) const {
        const uint32_t first = starts[side];
        const uint32_t end = starts[side + 1];
        Tally<Word> is_far(majority(side));
        for (uint32_t place = first; place < end; ++place) is_far.add(solve(place, first, word));
        for (uint32_t place = first; place < end; ++place) apply(place, word, is_far.reached);
    }

    SITE_FUNCTION uint32_t majority(uint32_t side) const { return (starts[side + 1] - starts[side]) / 2 + 1; }

    /// Extends the solution that is 0 at `first` from the level before. Returns where it differs from the memory.
    SITE_FUNCTION Word solve(uint32_t place, uint32_t first, uint32_t word) const {
        const SideQubit& qubit = this->qubits[place];
        const Column<Word> value = solution[word];
        value[place] = place == first ? Word{} : value[qubit.neighbors[0]] ^ this->difference(qubit, 0, word);
        return value[place] ^ this->memory[word][place];
    }

    SITE_FUNCTION void apply(uint32_t place, uint32_t word, const Word& is_far) const {
        toggle(correction[word][this->qubits[place].qubit], Word(solution[word][place] ^ is_far));
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
