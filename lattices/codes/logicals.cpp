#include "lattices/codes/logicals.h"

#include <algorithm>
#include <numeric>

namespace chromasweep {
namespace {

using Sparse = std::vector<uint32_t>;

/// Sparse vectors, no two with the same last entry.
class Echelon {
public:
    explicit Echelon(uint32_t length) : ending_at_(length) {}

    bool has_pivot(uint32_t entry) const { return !ending_at_[entry].empty(); }

    /// Adds earlier vectors until this one has a last entry of its own, which is returned, or is zero. `used` gets
    /// their last entries.
    uint32_t insert(Sparse vector, Sparse* used = nullptr) {
        std::ranges::sort(vector);
        for (Sparse sum; !vector.empty() && has_pivot(vector.back()); vector.swap(sum)) {
            if (used) used->push_back(vector.back());
            sum.clear();
            std::ranges::set_symmetric_difference(vector, ending_at_[vector.back()], std::back_inserter(sum));
        }
        if (vector.empty()) return no_index;
        const uint32_t last = vector.back();
        ending_at_[last] = std::move(vector);
        return last;
    }

private:
    std::vector<Sparse> ending_at_;
};

/// Places in the order of a breadth-first search, in which elimination stays local.
struct Flood {
    explicit Flood(const Csr& rows)
        : rows_at(rows.transposed()), qubit_place(rows.columns, no_index), row_place(rows.rows(), no_index) {
        uint32_t rows_seen = 0;
        for (uint32_t start = 0, next = 0; start < rows.columns; ++start) {
            for (reach(start); next < qubits.size(); ++next) {
                for (uint32_t row : rows_at[qubits[next]]) {
                    if (row_place[row] != no_index) continue;
                    row_place[row] = rows_seen++;
                    for (uint32_t qubit : rows[row]) reach(qubit);
                }
            }
        }
    }

    void reach(uint32_t qubit) {
        if (qubit_place[qubit] != no_index) return;
        qubit_place[qubit] = static_cast<uint32_t>(qubits.size());
        qubits.push_back(qubit);
    }

    Csr rows_at;
    Sparse qubits;
    Sparse qubit_place;
    Sparse row_place;
};

Sparse renamed(std::span<const uint32_t> entries, const Sparse& places) {
    Sparse result(entries.size());
    std::ranges::transform(entries, result.begin(), [&](uint32_t entry) { return places[entry]; });
    return result;
}

}  // namespace

// A logical check is a set of qubits whose columns of stabilizers add up to zero. A qubit at which a known check ends
// would give only that check again, and is skipped.
Csr eliminated_logicals(const Csr& checks, const Csr& stabilizers, const Csr& preferred) {
    const Flood flood(stabilizers);
    std::vector<Sparse> rows(checks.rows());
    for (uint32_t check = 0; check < checks.rows(); ++check) rows[check] = renamed(checks[check], flood.qubit_place);
    std::vector<std::pair<uint32_t, uint32_t>> order(rows.size());
    for (uint32_t check = 0; check < checks.rows(); ++check) order[check] = {std::ranges::max(rows[check]), check};
    std::ranges::sort(order);
    Echelon known(checks.columns);
    for (const auto& [last, check] : order) known.insert(std::move(rows[check]));
    Csr logicals(checks.columns);
    for (uint32_t row = 0; row < preferred.rows(); ++row) {
        if (known.insert(renamed(preferred[row], flood.qubit_place)) != no_index) logicals.add_row(preferred[row]);
    }

    Echelon columns(stabilizers.rows());
    Sparse owner(stabilizers.rows());          // Of each pivot, the place of its qubit.
    std::vector<Sparse> used(checks.columns);  // The pivots that were added to each qubit's column.
    for (uint32_t place = 0; place < checks.columns; ++place) {
        if (known.has_pivot(place)) continue;
        const uint32_t pivot =
            columns.insert(renamed(flood.rows_at[flood.qubits[place]], flood.row_place), &used[place]);
        if (pivot != no_index) {
            owner[pivot] = place;
            continue;
        }
        Bits is_in(place + 1);
        is_in[place] = 1;
        for (uint32_t earlier = place + 1; earlier-- > 0;) {
            if (!is_in[earlier]) continue;
            logicals.entries.push_back(flood.qubits[earlier]);
            for (uint32_t added : used[earlier]) is_in[owner[added]] ^= 1;
        }
        logicals.end_row();
    }
    return logicals;
}

}  // namespace chromasweep
