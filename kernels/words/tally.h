// Counting, in each shot by itself, how many words have its bit set.
#pragma once

#include "kernels/words/word.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// A binary counter with a word for each digit. It starts `goal` short of overflowing, so its carry is the answer.
template <class Word, int most_digits = 28>
class Tally {
public:
    SITE_FUNCTION explicit Tally(uint32_t goal) {
        while (1U << digits_ < goal) ++digits_;
        UNROLLED
        for (int i = 0; i < most_digits; ++i) counter_[i] = (0U - goal) >> i & 1 ? ~Word{} : Word{};
        reached = goal == 0 ? ~Word{} : Word{};
    }

    SITE_FUNCTION void add(Word carry) {
        UNROLLED
        for (int i = 0; i < most_digits; ++i) {
            if (i >= digits_) break;
            counter_[i] ^= carry;
            carry &= ~counter_[i];
        }
        reached |= carry;
    }

    /// The shots whose count is at least `goal`.
    Word reached;

private:
    int digits_ = 0;
    Word counter_[most_digits];
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
