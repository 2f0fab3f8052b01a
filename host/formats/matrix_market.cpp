#include "host/formats/matrix_market.h"

#include <fmt/format.h>

namespace chromasweep {

void write_matrix_market(const File& file, const Csr& matrix) {
    std::string text = fmt::format("%%MatrixMarket matrix coordinate integer general\n{} {} {}\n", matrix.rows(),
                                   matrix.columns, matrix.entries.size());
    for (uint32_t row = 0; row < matrix.rows(); ++row) {
        for (uint32_t column : matrix[row]) fmt::format_to(std::back_inserter(text), "{} {} 1\n", row + 1, column + 1);
        if (text.size() < size_t{1} << 20) continue;
        file.write(text);
        text.clear();
    }
    file.write(text);
}

}  // namespace chromasweep
