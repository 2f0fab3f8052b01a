// Words that hold rows of bcc (kernels/sweep/tables/row_tables.h), and how the sweep's site functions reach them.
//
// A row lies in a strand: all of a uint32_t, or 64 bits of a vector. A strand has room for K = bits / L shots, rounded
// down, and bit position * K + shot belongs to one vertex. cpu/simd.h has the vectors' own overloads.
#pragma once

#include "kernels/sweep/sweep.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Word>
inline constexpr uint32_t strand_bits = limbs<Word> == 1 ? 32 : 64;

/// These work on each strand.
SITE_FUNCTION uint32_t shift_up(uint32_t word, uint32_t bits) {
    return word << bits;
}
SITE_FUNCTION uint32_t shift_down(uint32_t word, uint32_t bits) {
    return word >> bits;
}
/// The two counts add up to the strand's bits.
SITE_FUNCTION uint32_t rotate_down(uint32_t word, uint32_t down, uint32_t up) {
    return word >> down | word << up;
}
SITE_FUNCTION void fill_strands(uint32_t& word, uint64_t bits) {
    word = static_cast<uint32_t>(bits);
}

template <class Word>
struct RowShape {
    uint32_t length;
    /// K.
    uint32_t shots = strand_bits<Word> / length;
    Word first_position = lowest(shots);
    Word all_positions = lowest(length * shots);
    Word even_positions = every_other_position();

    SITE_FUNCTION bool is_full() const { return length * shots == strand_bits<Word>; }
    /// The columns that the first `count` shots of a word take.
    uint32_t columns_for(uint32_t count) const { return (std::min(count, strand_bits<Word>) + shots - 1) / shots; }

    /// So many of each strand's lowest bits.
    SITE_FUNCTION static Word lowest(uint32_t bits) {
        Word word;
        fill_strands(word, UINT64_MAX >> (64 - bits));
        return word;
    }

    Word every_other_position() const {
        Word word{};
        for (uint32_t position = 0; position < length; position += 2)
            word |= shift_up(first_position, position * shots);
        return word;
    }
    /// For an entry of RowTables::restricted_positions.
    SITE_FUNCTION Word positions_by_parity(uint32_t parities) const {
        return (parities & 1 ? even_positions : Word{}) | (parities & 2 ? all_positions ^ even_positions : Word{});
    }

    /// Position i gets what was in position i + twist. A full strand can be rotated.
    template <bool rotates>
    SITE_FUNCTION Word twisted(const Word& word, int twist) const {
        if (twist == 0) return word;
        const uint32_t down = twist > 0 ? shots : (length - 1) * shots;
        const uint32_t up = twist > 0 ? (length - 1) * shots : shots;
        return rotates ? rotate_down(word, down, up) : (shift_down(word, down) | shift_up(word, up)) & all_positions;
    }

    /// In position 0, the shots that have a bit in any position.
    SITE_FUNCTION Word in_any_position(Word word) const {
        for (uint32_t bits = shots; bits < strand_bits<Word>; bits *= 2) word |= shift_down(word, bits);
        return word & first_position;
    }
    /// In every position, the shots that have a bit in position 0.
    SITE_FUNCTION Word in_every_position(Word word) const {
        word &= first_position;
        for (uint32_t bits = shots; bits < strand_bits<Word>; bits *= 2) word |= shift_up(word, bits);
        return word & all_positions;
    }
};

/// The edges or the faces around one row, each in the position of the vertex that has the link to it. With this and
/// row_links(), read_edges() and a FlipTarget work on all vertices of the row at once.
template <class Word, bool is_full>
struct RowWords {
    const RowShape<Word>& shape;
    Column<Word> near[near_rows.size()];

    SITE_FUNCTION Word operator[](RowLink link) const {
        return shape.template twisted<is_full>(near[link.near_row][link.slot], link.twist);
    }
    SITE_FUNCTION void add(RowLink link, const Word& bits) const {
        near[link.near_row].add(link.slot, shape.template twisted<is_full>(bits, -link.twist));
    }
};

/// What read_edges() needs to know of the rule in a row.
struct RowRule : BccGates {
    bool is_own;
};

/// A target that holds a row's flips, until they are applied to another.
template <class Word>
struct RowFlips {
    mutable Word faces[face_slots] = {};
    mutable Word edges[edge_slots] = {};

    SITE_FUNCTION void flip_face(int face, const Word& shots) const { faces[face] ^= shots; }
    SITE_FUNCTION void flip_edge(int edge, const Word& shots) const { edges[edge] ^= shots; }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
