// Measuring a code's checks, and restricting what was measured (paper, section 5.1).
#pragma once

#include "kernels/sites/plan_view.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Word>
SITE_FUNCTION Word parity(const CsrView& matrix, uint32_t row, Column<Word> qubits) {
    Word sum{};
    const uint32_t end = matrix.offsets[row + 1];
    uint32_t entry = matrix.offsets[row];
    for (; entry + 1 < end; entry += 2) sum ^= qubits[matrix.entries[entry]] ^ qubits[matrix.entries[entry + 1]];
    if (entry < end) sum ^= qubits[matrix.entries[entry]];
    return sum;
}

/// result = matrix · qubits. A site is a row.
template <class Word>
struct Measure {
    CsrView matrix;
    Field<Word> qubits;
    Field<Word> result;

    SITE_FUNCTION void operator()(uint32_t row, uint32_t word) const {
        result[word][row] = parity(matrix, row, qubits[word]);
    }
};

/// Passes on to every restricted syndrome what has changed since the last measurement. The sweep keeps those equal to
/// (measured σ_C) + ∂ρ_C. A site is a row of fan_out_of().
template <class Word>
struct Restrict {
    CsrView fan_out;
    Field<Word> measured;
    Field<Word> previous;
    Field<Word> restricted;

    bool outgrows_cache() const { return restricted.size() * sizeof(Word) > cached_bytes / 2; }
    SITE_FUNCTION void prefetch(uint32_t site) const {
        fetch_soon(measured.data[fan_out.entries[fan_out.offsets[site]]]);
    }

    SITE_FUNCTION void operator()(uint32_t site, uint32_t word) const {
        const uint32_t* entry = fan_out.entries + fan_out.offsets[site];
        const uint32_t* const end = fan_out.entries + fan_out.offsets[site + 1];
        const Word now = measured[word][*entry];
        const Word change = now ^ previous[word][site];
        previous[word][site] = now;
        while (++entry != end) {
            const uint32_t copy = *entry % Restrictions::copy_stride;
            restricted[copy * measured.columns + word][*entry / Restrictions::copy_stride] ^= change;
        }
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
