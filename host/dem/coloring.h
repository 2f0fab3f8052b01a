// Finds colors for the detectors of one sector from its errors alone.
//
// Give the three colors the charges 1, 2 and 3, added by XOR, and a flag the charge 0. Away from the boundaries, an
// error is neutral: it flips one detector of each color, or two of one. So each error votes for the charge that makes
// it neutral.
#pragma once

#include "host/concatenated/problem.h"

namespace chromasweep {

using Charges = std::vector<uint8_t>;

class Coloring {
public:
    /// No two errors may have the same detectors.
    explicit Coloring(const ErrorSet& errors);

    /// The best of a few starts. A detector about which no error votes gets the charge 1.
    Charges best() const;
    /// The share of the votes, among errors on three or four detectors, that lie in the bulk and are not neutral.
    double charged_share(const Charges& charges) const;

private:
    class Attempt;

    bool is_charged(uint32_t error, const Charges& charges) const;

    /// The errors that vote, their weights, and those at each detector.
    Csr voters_, voters_at_;
    std::vector<double> votes_;
    /// Those on three detectors, with the likeliest to lie in the bulk first.
    Indices triples_;
    /// For each detector: whether an error flips it alone, as happens only at a boundary.
    Bits is_outer_;
};

}  // namespace chromasweep
