// A sparse matrix over GF(2) in compressed sparse row form: every incidence relation in the project is one.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

namespace chromasweep {

inline constexpr uint32_t no_index = UINT32_MAX;

/// A chain or cochain of one shot, one byte for each cell.
using Bits = std::vector<uint8_t>;

struct Csr {
    uint32_t columns = 0;
    std::vector<uint32_t> offsets{0};
    std::vector<uint32_t> entries;

    Csr() = default;
    explicit Csr(uint32_t column_count) : columns(column_count) {}

    uint32_t rows() const { return static_cast<uint32_t>(offsets.size() - 1); }
    std::span<const uint32_t> operator[](uint32_t row) const {
        return {entries.data() + offsets[row], entries.data() + offsets[row + 1]};
    }

    /// Closes the row made of the entries pushed since the last call.
    void end_row() { offsets.push_back(static_cast<uint32_t>(entries.size())); }
    void add_row(std::span<const uint32_t> row);
    void add_row(std::initializer_list<uint32_t> row) { add_row(std::span(row.begin(), row.size())); }
    /// Adds `other` as a new diagonal block.
    void add_block(const Csr& other);
    void sort_rows();

    /// The rows of the result are sorted.
    Csr transposed() const;
    Bits times(const Bits& vector) const;

    bool operator==(const Csr&) const = default;
};

void add_to(Bits& sum, const Bits& term);
bool is_zero(const Bits& bits);
/// Sorts a list, and drops pairs of equal entries.
void cancel_pairs(std::vector<uint32_t>& indices);
/// Adds `members` to a sorted set over GF(2).
void toggle(std::vector<uint32_t>& set, std::span<const uint32_t> members);

}  // namespace chromasweep
