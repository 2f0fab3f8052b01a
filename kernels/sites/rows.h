// Words that hold rows of bcc (lattices/tables/row_tables.h), and how the sweep's site functions reach them.
//
// A row lies in a strand: all of a uint32_t, or 64 bits of a vector. With P the number of lanes rounded up to a power of
// two, a strand has room for K = bits / P shots, and bit lane * K + shot belongs to one vertex. cpu/simd.h has the
// vectors' own overloads.
#pragma once

#include <bit>

#include "kernels/sites/sweep.h"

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
SITE_FUNCTION void fill_strands(uint32_t& word, uint64_t bits) {
    word = static_cast<uint32_t>(bits);
}

template <class Word>
struct RowShape {
    uint32_t lanes;
    /// P and K.
    uint32_t room = std::bit_ceil(lanes);
    uint32_t shots = strand_bits<Word> / room;
    Word all_lanes = lowest(lanes * shots);

    /// So many of each strand's lowest bits.
    SITE_FUNCTION static Word lowest(uint32_t bits) {
        Word word;
        fill_strands(word, UINT64_MAX >> (64 - bits));
        return word;
    }

    /// Lane i gets what was in lane i + twist.
    SITE_FUNCTION Word twisted(const Word& word, int twist) const {
        if (twist == 0) return word;
        const uint32_t others = (lanes - 1) * shots;
        return (shift_down(word, twist > 0 ? shots : others) | shift_up(word, twist > 0 ? others : shots)) & all_lanes;
    }

    /// In lane 0, the shots that have a bit in any lane.
    SITE_FUNCTION Word in_any_lane(Word word) const {
        for (uint32_t bits = strand_bits<Word> / 2; bits >= shots; bits /= 2) word |= shift_down(word, bits);
        return word & lowest(shots);
    }
    /// Takes shots in lane 0 alone.
    SITE_FUNCTION Word in_every_lane(Word word) const {
        for (uint32_t bits = shots; bits < strand_bits<Word>; bits *= 2) word |= shift_up(word, bits);
        return word & all_lanes;
    }
};

/// The edges or the faces around one row, each in the lane of the vertex that has the link to it.
template <class Word, uint32_t slots>
struct RowWords {
    const RowShape<Word>& shape;
    Column<Word> column;
    const uint16_t* near;

    SITE_FUNCTION Word operator[](RowLink link) const { return shape.twisted(row_of(link)[link.slot], link.twist); }
    SITE_FUNCTION void add(RowLink link, const Word& bits) const {
        row_of(link).add(link.slot, shape.twisted(bits, -link.twist));
    }
    SITE_FUNCTION Column<Word> row_of(RowLink link) const { return column.from(int64_t{near[link.near_row]} * slots); }
};

/// The rule that all vertices of bcc share. If it is a user's, the circuit is only a part of it.
struct RowRule : BccCircuit {
    bool is_own;
};

/// One restricted syndrome and its frame, for the shots of a word.
template <class Word>
struct RowState {
    RowShape<Word> shape;
    const uint16_t* near;
    RowRule rule;
    bool trailing;
    Column<Word> syndrome;
    Column<Word> frame;

    /// The two halves of the Sweep Rule at all vertices of a row. `links` are those of a direction.
    SITE_FUNCTION Word read(const RowLink* links, uint32_t row, Word* lit) const {
        return read_edges(StencilRow<RowRule, const RowLink>{rule, links}, around<edge_slots>(syndrome, row), trailing, lit);
    }
    SITE_FUNCTION auto target(const RowLink* links, uint32_t row, bool keeps_frame) const {
        return FlipTarget<RowRule, Word, RowWords<Word, edge_slots>, const RowLink, RowWords<Word, face_slots>>{
            {rule, links}, around<edge_slots>(syndrome, row), around<face_slots>(frame, row), keeps_frame};
    }

    template <uint32_t slots>
    SITE_FUNCTION RowWords<Word, slots> around(Column<Word> column, uint32_t row) const {
        return {shape, column, near + row * near_rows.size()};
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
