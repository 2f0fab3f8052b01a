// What concatenated matching decodes: columns over colored rows. A lattice with any number of cycles is such a problem,
// and so is a detector error model.
#pragma once

#include "kernels/plan/engine.h"

namespace chromasweep {

/// Independent errors.
struct ErrorSet {
    /// Row i lists the rows of the problem that error i flips, sorted.
    Csr syndromes;
    std::vector<double> probabilities;
};

struct ColoredProblem {
    /// What a solution is made of.
    ErrorSet columns;
    /// For each row. One that is `uncolored` is in no column, and only belief sees it.
    std::vector<uint8_t> colors;
    int color_count = 0;
    /// What belief runs on, if not on the columns; and for each column, those of the causes that it is a part of.
    ErrorSet causes = {};
    Csr causes_of = {};

    /// So many of the last rows stand for boundaries, and are flipped by very many columns.
    uint32_t boundary_rows = 0;

    static constexpr uint8_t uncolored = 255;
};

struct Reweighed {
    uint32_t index;
    int32_t weight;
};

/// What is known of one shot beside its syndrome: the columns and causes whose weights are not the priors'.
struct Evidence {
    std::vector<Reweighed> columns;
    std::vector<Reweighed> causes;
};

/// The weight of an error: log2 of the odds against it, in the units of a soft belief.
int32_t weight_of(double probability);
/// The probability that just one of two errors happens.
inline double either(double a, double b) {
    return a + b - 2 * a * b;
}

/// A set of rows as one number, such that the sum of two sets has the XOR of their numbers.
uint64_t signature_of(std::span<const uint32_t> rows);

}  // namespace chromasweep
