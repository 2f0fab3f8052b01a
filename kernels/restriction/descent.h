// The descent: a search among equivalent corrections for a lighter one.
#pragma once

#include "kernels/sites/csr_view.h"
#include "kernels/words/tally.h"
#include "lattices/base/limits.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// Flips a star unless that adds more than twice `slack` to the weight. A site is a star, and they must not overlap.
template <class Word>
struct FlipStar {
    CsrView stars;
    uint32_t slack;
    Field<Word> trial;

    SITE_FUNCTION void operator()(uint32_t star, uint32_t word) const {
        const uint32_t first = stars.offsets[star];
        const uint32_t end = stars.offsets[star + 1];
        const uint32_t half = (end - first + 1) / 2;
        Tally<Word, std::bit_width(max_star)> ones(half > slack ? half - slack : 0);
        for (uint32_t entry = first; entry < end; ++entry) ones.add(trial[word][stars.entries[entry]]);
        for (uint32_t entry = first; entry < end; ++entry) trial[word][stars.entries[entry]] ^= ones.reached;
    }
};

/// Replaces `best` in the shots where `trial` is lighter. There is one site.
template <class Word>
struct KeepLighter {
    Field<Word> trial;
    Field<Word> best;

    SITE_FUNCTION void operator()(uint32_t /*site*/, uint32_t word) const {
        Tally<Word> is_lighter(best.sites + 1);
        for (uint32_t qubit = 0; qubit < best.sites; ++qubit) {
            is_lighter.add(best[word][qubit]);
            is_lighter.add(~trial[word][qubit]);
        }
        for (uint32_t qubit = 0; qubit < best.sites; ++qubit) replace(qubit, word, is_lighter.reached);
    }

    SITE_FUNCTION void replace(uint32_t qubit, uint32_t word, const Word& shots) const {
        best[word][qubit] ^= (best[word][qubit] ^ trial[word][qubit]) & shots;
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
