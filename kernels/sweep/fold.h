// Between fields with one site in a word and fields of rows (rows.h). A word of shots becomes several columns of rows:
// column c has shots cK to cK + K - 1 of each strand. On every device, the words of such a column lie together.
#pragma once

#include "kernels/sites/transpose.h"
#include "kernels/sweep/rows.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// A site of these kernels is a site of the rows, or with `listed` an entry of that list.
template <class Word, bool is_inward>
struct Folding {
    RowShape<Word> shape;
    /// For each site of the rows and each position, the site of the other field.
    const uint32_t* cells;
    Field<Word> unfolded;
    Field<Word> folded;
    const uint32_t* listed = nullptr;

    SITE_FUNCTION void operator()(uint32_t index, uint32_t word) const {
        at(listed ? listed[index] : index, word, [&](uint32_t cell) INLINED { return unfolded[word][cell]; });
    }

    /// Either way, this transposes a matrix of positions by columns in each strand. An element is K bits. `read` gives
    /// what is to be folded for a site of the other field.
    template <class Read>
    SITE_FUNCTION void at(size_t site, uint32_t word, Read read) const {
        const uint32_t columns = folded.columns / unfolded.columns;
        const uint32_t* cell = cells + site * shape.length;
        const auto row = [&](uint32_t i)
                             INLINED -> Word& { return folded.data[size_t{word * columns + i} * folded.sites + site]; };
        const auto input = [&](uint32_t i) INLINED -> Word { return is_inward ? read(cell[i]) : row(i); };
        const auto output = [&](uint32_t j, const Word& bits)
                                INLINED { (is_inward ? row(j) : unfolded[word][cell[j]]) = bits; };
        const uint32_t inputs = is_inward ? shape.length : columns;
        const uint32_t outputs = is_inward ? columns : shape.length;
        if constexpr (limbs<Word> == 1) {
            bit_by_bit(inputs, input, outputs, output);
        } else if (inputs == 1) {
            Word rest = input(0);
            for (uint32_t j = 0; j < outputs; ++j, rest = shift_down(rest, shape.shots))
                output(j, rest & shape.first_position);
        } else {
            Word words[strand_bits<Word>];
            for (uint32_t i = 0; i < inputs; ++i) words[i] = input(i);
            if (shape.is_full() && 2 * columns > shape.length) {
                std::fill(words + inputs, words + shape.length, Word{});
                by_halves(words);
                for (uint32_t j = 0; j < outputs; ++j) output(j, words[j]);
            } else {
                for (uint32_t j = 0; j < outputs; ++j) output(j, gather(words, inputs, j));
            }
        }
    }

    /// A GPU's registers cannot be indexed, so it transposes all 32 by 32 bits. Row iK + k is input i from its bit k
    /// on.
    template <class Input, class Output>
    SITE_FUNCTION void bit_by_bit(uint32_t inputs, Input input, uint32_t outputs, Output output) const {
        const auto for_each_row = [&](uint32_t count, auto&& visit) INLINED {
            UNROLLED
            for (uint32_t row = 0, element = 0; row < 32; ++row) {
                const bool is_first = row == element * shape.shots;
                visit(row, is_first && element < count, element, is_first);
                element += is_first ? 1 : 0;
            }
        };
        Word rows[32] = {};
        for_each_row(inputs, [&](uint32_t row, bool is_there, uint32_t i, bool is_first) INLINED {
            rows[row] = is_there ? input(i) : is_first ? 0 : rows[row > 0 ? row - 1 : 0] >> 1;
        });
        transpose(rows);
        for_each_row(outputs, [&](uint32_t row, bool is_there, uint32_t j, bool /*is_first*/) INLINED {
            if (is_there) output(j, rows[row]);
        });
    }

    /// Element j of each word.
    SITE_FUNCTION Word gather(const Word* words, uint32_t count, uint32_t j) const {
        Word sum{};
        UNROLLED_BY(2)
        for (uint32_t i = count; i > 0; --i) {
            sum = shift_up(sum, shape.shots) | (shift_down(words[i - 1], j * shape.shots) & shape.first_position);
        }
        return sum;
    }

    /// A square matrix whose side is a power of two, by swapping ever smaller blocks.
    SITE_FUNCTION void by_halves(Word* words) const {
        Word low_halves = shape.lowest(strand_bits<Word> / 2);
        for (uint32_t half = shape.length / 2; half > 0; half /= 2) {
            const uint32_t bits = half * shape.shots;
            for (uint32_t i = 0; i < shape.length; i = (i + half + 1) & ~half) {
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
