// Splits each error of a model into an X part and a Z part, and its observables between them.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "host/dem/detector_labels.h"
#include "kernels/plan/engine.h"

namespace chromasweep {

/// Something for X, and something for Z.
using ByBasis = std::array<Indices, 2>;

class ErrorSplitter {
public:
    ErrorSplitter(const DetectorErrorModel& model, std::span<const int8_t> marks);

    /// An error that never happens has none.
    std::span<const uint32_t> detectors(uint32_t error, int basis) const { return parts_[2 * error + basis]; }
    uint64_t signature(uint32_t error, int basis) const { return signatures_[2 * error + basis]; }
    /// A part flips what it does when it is alone. If neither ever is, an observable goes to the basis whose errors
    /// flip it.
    ByBasis observables(uint32_t error) const;
    /// Bit b: whether a part in basis b can flip an observable.
    int bases_with_observables() const { return bases_; }

private:
    void split(uint32_t error, std::span<const int8_t> marks);
    void learn(uint32_t error, int basis, double probability);
    bool is_at_odds(uint64_t part, const Indices& flips) const;

    struct Alone {
        double probability = 0;
        Indices flips;
    };

    const DetectorErrorModel& model_;
    /// Two for each error, and their signatures.
    Csr parts_;
    std::vector<uint64_t> signatures_;
    /// For each observable, a bit for each basis whose parts flip it.
    std::vector<uint8_t> bases_of_;
    int bases_ = 0;
    /// By a part's signature, the likeliest of what it is known to flip; and the signatures of all of those.
    std::unordered_map<uint64_t, Alone> alone_;
    std::unordered_set<uint64_t> known_;
};

/// The signature of some detectors, and observables, together as one number.
uint64_t with_observables(uint64_t detectors, std::span<const uint32_t> observables);

}  // namespace chromasweep
