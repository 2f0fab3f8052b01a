// A sparse matrix as plain pointers, valid where the kernels run.
#pragma once

#include "kernels/words/word.h"
#include "lattices/base/csr.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Entry>
struct CsrViewOf {
    const uint32_t* offsets;
    const Entry* entries;
};

using CsrView = CsrViewOf<uint32_t>;

inline CsrView view_of(const Csr& matrix) {
    return {matrix.offsets.data(), matrix.entries.data()};
}

/// `keep` is as in Device::shared().
template <class Keep>
CsrView view_of(const Csr& matrix, Keep& keep) {
    return {keep(matrix.offsets), keep(matrix.entries)};
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
