// One cycle of belief propagation, as the kernels that it is made of.
#pragma once

#include "kernels/belief/belief.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Word, class Belief>
struct BeliefCycle {
    WeighCheck<Word, Belief> weigh;
    AgeBeliefs<Word, Belief> age;
    uint32_t iterations;
    /// Left out if its correction is empty.
    FlipBelieved<Word, Belief> flip;
    bool is_last;

    /// Points the kernels at some columns of shots, and at where their beliefs and gains are.
    SITE_FUNCTION void aim(uint32_t first_column, Field<Belief> beliefs, Field<Belief> gains) {
        weigh.shots = age.shots = flip.shots = {first_column};
        age.beliefs = flip.beliefs = beliefs;
        weigh.gains = gains;
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
