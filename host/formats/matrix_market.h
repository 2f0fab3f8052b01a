// Matrices in the Matrix Market format `coordinate integer`.
#pragma once

#include "host/support/file.h"
#include "lattices/base/csr.h"

namespace chromasweep {

void write_matrix_market(const File& file, const Csr& matrix);

}  // namespace chromasweep
