// Between fields with one site in a word and fields of rows (rows.h). A word of shots becomes P columns of rows: column c
// has shots cK to cK + K - 1 of each strand.
#pragma once

#include "kernels/sites/rows.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// What the two ways share.
template <class Word>
struct Folding {
    RowShape<Word> shape;
    /// For each site of the rows and each lane, the site of the other field.
    const uint32_t* cells;
    Field<Word> unfolded;
    Field<Word> folded;
    /// Whether all shots are in the first column. Then the others are left out.
    bool has_one_column;

    /// Transposes a P by P matrix of K bits in each strand, by swapping ever smaller blocks.
    SITE_FUNCTION void transpose(Word* words) const {
        Word low_halves = shape.lowest(strand_bits<Word> / 2);
        for (uint32_t half = shape.room / 2; half > 0; half /= 2) {
            const uint32_t bits = half * shape.shots;
            for (uint32_t i = 0; i < shape.room; i = (i + half + 1) & ~half) {
                const Word difference = (shift_down(words[i], bits) ^ words[i + half]) & low_halves;
                words[i] ^= shift_up(difference, bits);
                words[i + half] ^= difference;
            }
            low_halves ^= shift_up(low_halves, bits / 2);
        }
    }

    SITE_FUNCTION Word& cell(uint32_t site, uint32_t lane, uint32_t word) const {
        return unfolded[word][cells[site * shape.lanes + lane]];
    }
};

template <class Word>
struct Fold : Folding<Word> {
    SITE_FUNCTION void operator()(uint32_t site, uint32_t word) const {
        const RowShape<Word>& shape = this->shape;
        if (this->has_one_column) {
            Word row{};
            for (uint32_t lane = shape.lanes; lane-- > 0;) {
                row = shift_up(row, shape.shots) | (this->cell(site, lane, word) & shape.lowest(shape.shots));
            }
            this->folded[0][site] = row;
            return;
        }
        Word words[strand_bits<Word>];
        for (uint32_t lane = 0; lane < shape.room; ++lane) {
            words[lane] = lane < shape.lanes ? this->cell(site, lane, word) : Word{};
        }
        this->transpose(words);
        for (uint32_t column = 0; column < shape.room; ++column) this->folded[word * shape.room + column][site] = words[column];
    }
};

template <class Word>
struct Unfold : Folding<Word> {
    /// Unless null, a site of this kernel is an entry of this list.
    const uint32_t* sites = nullptr;

    SITE_FUNCTION void operator()(uint32_t index, uint32_t word) const {
        const RowShape<Word>& shape = this->shape;
        const uint32_t site = sites ? sites[index] : index;
        if (this->has_one_column) {
            Word row = this->folded[0][site];
            for (uint32_t lane = 0; lane < shape.lanes; ++lane, row = shift_down(row, shape.shots)) {
                this->cell(site, lane, word) = row & shape.lowest(shape.shots);
            }
            return;
        }
        Word words[strand_bits<Word>];
        for (uint32_t column = 0; column < shape.room; ++column) words[column] = this->folded[word * shape.room + column][site];
        this->transpose(words);
        for (uint32_t lane = 0; lane < shape.lanes; ++lane) this->cell(site, lane, word) = words[lane];
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
