// Between the library's own matrices and those of the public headers.
#pragma once

#include "chromasweep/code.h"
#include "lattices/base/csr.h"

namespace chromasweep {

inline SparseMatrix sparse_matrix_of(Csr matrix) {
    return {matrix.columns, std::move(matrix.offsets), std::move(matrix.entries)};
}

inline Csr csr_of(SparseMatrix matrix) {
    Csr rows(static_cast<uint32_t>(matrix.columns));
    rows.offsets = std::move(matrix.offsets);
    rows.entries = std::move(matrix.indices);
    return rows;
}

}  // namespace chromasweep
