#include "lattices/base/csr.h"

#include <algorithm>
#include <numeric>

namespace chromasweep {

void Csr::add_row(std::span<const uint32_t> row) {
    entries.insert(entries.end(), row.begin(), row.end());
    end_row();
}

void Csr::add_block(const Csr& other) {
    for (uint32_t row = 0; row < other.rows(); ++row) {
        for (uint32_t column : other[row]) entries.push_back(columns + column);
        end_row();
    }
    columns += other.columns;
}

void Csr::sort_rows() {
    for (uint32_t row = 0; row < rows(); ++row) {
        std::sort(entries.begin() + offsets[row], entries.begin() + offsets[row + 1]);
    }
}

Csr Csr::transposed() const {
    Csr result(rows());
    // Counts sit two places up, so that filling leaves each row's start in its own place.
    result.offsets.assign(size_t{columns} + 2, 0);
    for (uint32_t column : entries) ++result.offsets[column + 2];
    std::partial_sum(result.offsets.begin(), result.offsets.end(), result.offsets.begin());
    result.entries.resize(entries.size());
    for (uint32_t row = 0; row < rows(); ++row) {
        for (uint32_t column : (*this)[row]) result.entries[result.offsets[column + 1]++] = row;
    }
    result.offsets.pop_back();
    return result;
}

Bits Csr::times(const Bits& vector) const {
    Bits result(rows());
    for (uint32_t row = 0; row < rows(); ++row) {
        uint8_t parity = 0;
        for (uint32_t column : (*this)[row]) parity ^= vector[column];
        result[row] = parity;
    }
    return result;
}

void add_to(Bits& sum, const Bits& term) {
    for (size_t i = 0; i < sum.size(); ++i) sum[i] ^= term[i];
}

void cancel_pairs(std::vector<uint32_t>& indices) {
    std::ranges::sort(indices);
    size_t kept = 0;
    for (uint32_t index : indices) {
        if (kept > 0 && indices[kept - 1] == index) {
            --kept;
        } else {
            indices[kept++] = index;
        }
    }
    indices.resize(kept);
}

bool is_zero(const Bits& bits) {
    return std::ranges::none_of(bits, [](uint8_t bit) { return bit != 0; });
}

void toggle(std::vector<uint32_t>& set, std::span<const uint32_t> members) {
    if (members.empty()) return;
    set.insert(set.end(), members.begin(), members.end());
    cancel_pairs(set);
}

}  // namespace chromasweep
