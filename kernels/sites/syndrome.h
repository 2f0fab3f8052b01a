// Measuring a code's checks.
#pragma once

#include "kernels/sites/csr_view.h"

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

}  // namespace chromasweep::CHROMASWEEP_TARGET
