// Between fields with one site in a word and fields of rows (rows.h). A word of shots becomes several columns of rows:
// column c has shots cK to cK + K - 1 of each strand.
#pragma once

#include "kernels/sites/rows.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// A site of these kernels is a site of the rows, or with `listed` an entry of that list.
template <class Word, bool is_inward>
struct Folding {
    RowShape<Word> shape;
    /// For each site of the rows and each lane, the site of the other field.
    const uint32_t* cells;
    Field<Word> unfolded;
    Field<Word> folded;
    const uint32_t* listed = nullptr;

    /// Either way, this transposes a matrix of lanes by columns in each strand. An element is K bits.
    SITE_FUNCTION void operator()(uint32_t index, uint32_t word) const {
        const size_t site = listed ? listed[index] : index;
        const uint32_t columns = folded.columns / unfolded.columns;
        const auto word_at = [&](bool is_lane, uint32_t i) INLINED -> Word& {
            return is_lane ? unfolded[word][cells[site * shape.lanes + i]] : folded[word * columns + i][site];
        };
        const uint32_t inputs = is_inward ? shape.lanes : columns;
        const uint32_t outputs = is_inward ? columns : shape.lanes;
        if (inputs == 1) {
            Word rest = word_at(is_inward, 0);
            for (uint32_t j = 0; j < outputs; ++j, rest = shift_down(rest, shape.shots))
                word_at(!is_inward, j) = rest & shape.first_lane;
            return;
        }
        Word words[strand_bits<Word>];
        for (uint32_t i = 0; i < inputs; ++i) words[i] = word_at(is_inward, i);
        if (shape.is_full() && 2 * columns > shape.lanes) {
            for (uint32_t i = inputs; i < shape.lanes; ++i) words[i] = Word{};
            transpose(words);
            for (uint32_t j = 0; j < outputs; ++j) word_at(!is_inward, j) = words[j];
            return;
        }
        for (uint32_t j = 0; j < outputs; ++j) {
            Word sum{};
            UNROLLED_BY(2)
            for (uint32_t i = inputs; i > 0; --i) {
                sum = shift_up(sum, shape.shots) | (shift_down(words[i - 1], j * shape.shots) & shape.first_lane);
            }
            word_at(!is_inward, j) = sum;
        }
    }

    /// A square matrix whose side is a power of two, by swapping ever smaller blocks.
    SITE_FUNCTION void transpose(Word* words) const {
        Word low_halves = shape.lowest(strand_bits<Word> / 2);
        for (uint32_t half = shape.lanes / 2; half > 0; half /= 2) {
            const uint32_t bits = half * shape.shots;
            for (uint32_t i = 0; i < shape.lanes; i = (i + half + 1) & ~half) {
                const Word difference = (shift_down(words[i], bits) ^ words[i + half]) & low_halves;
                words[i] ^= shift_up(difference, bits);
                words[i + half] ^= difference;
            }
            low_halves ^= shift_up(low_halves, bits / 2);
        }
    }
};

template <class Word>
using Fold = Folding<Word, true>;
template <class Word>
using Unfold = Folding<Word, false>;

}  // namespace chromasweep::CHROMASWEEP_TARGET
