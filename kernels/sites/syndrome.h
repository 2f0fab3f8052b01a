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
/// (measured σ_C) + ∂ρ_C. A site is a check of the code.
template <class Word>
struct Restrict {
    CsrView targets;
    Field<Word> measured;
    Field<Word> previous;
    Field<Word> restricted;

    bool outgrows_cache() const { return restricted.size() * sizeof(Word) > cached_bytes / 2; }
    SITE_FUNCTION void prefetch(uint32_t check) const {
        const uint32_t end = targets.offsets[check + 1];
        for (uint32_t entry = targets.offsets[check]; entry < end; ++entry) fetch_soon(target(entry, 0));
    }

    SITE_FUNCTION void operator()(uint32_t check, uint32_t word) const {
        const Word now = measured[word][check];
        const Word change = now ^ previous[word][check];
        previous[word][check] = now;
        const uint32_t end = targets.offsets[check + 1];
        for (uint32_t entry = targets.offsets[check]; entry < end; ++entry) target(entry, word) ^= change;
    }

    SITE_FUNCTION Word& target(uint32_t entry, uint32_t word) const {
        const uint32_t copy = targets.entries[entry] % Restrictions::copy_stride;
        return restricted[copy * measured.columns + word][targets.entries[entry] / Restrictions::copy_stride];
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
