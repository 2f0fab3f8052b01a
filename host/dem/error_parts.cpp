#include "host/dem/error_parts.h"

#include "host/concatenated/problem.h"

namespace chromasweep {

uint64_t with_observables(uint64_t detectors, std::span<const uint32_t> observables) {
    return detectors + 3 * signature_of(observables) * UINT32_MAX;
}

ErrorSplitter::ErrorSplitter(const DetectorErrorModel& model, std::span<const int8_t> marks)
    : model_(model), bases_of_(model.observables.columns) {
    // First from the errors in one basis. What an error leaves beside such a part then tells of a part in the other.
    Indices mixed;
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        split(error, marks);
        const bool has_x = !detectors(error, 0).empty(), has_z = !detectors(error, 1).empty();
        if (has_x && has_z) mixed.push_back(error);
        if (has_x != has_z) learn(error, has_x ? 0 : 1, model.probabilities[error]);
    }
    for (uint32_t error : mixed) {
        const bool knows_x = alone_.contains(signature(error, 0)), knows_z = alone_.contains(signature(error, 1));
        if (knows_x != knows_z) learn(error, knows_x ? 1 : 0, 0);
    }
    for (uint8_t own : bases_of_) bases_ |= own == 0 ? 2 : own;
}

void ErrorSplitter::split(uint32_t error, std::span<const int8_t> marks) {
    for (int basis = 0; basis < 2; ++basis) {
        for (uint32_t detector : model_.detectors[error]) {
            if (model_.probabilities[error] > 0 && marks[detector] >= 0 && marks[detector] / 3 == basis)
                parts_.entries.push_back(detector);
        }
        parts_.end_row();
        signatures_.push_back(signature_of(detectors(error, basis)));
    }
}

void ErrorSplitter::learn(uint32_t error, int basis, double probability) {
    const Indices flips = observables(error)[basis];
    for (uint32_t observable : flips) bases_of_[observable] |= 1 << basis;
    known_.insert(with_observables(signature(error, basis), flips));
    const auto [place, is_new] = alone_.try_emplace(signature(error, basis));
    if (is_new || probability > place->second.probability) place->second = {probability, flips};
}

bool ErrorSplitter::is_at_odds(uint64_t part, const Indices& flips) const {
    return !known_.contains(with_observables(part, flips)) && alone_.contains(part);
}

ByBasis ErrorSplitter::observables(uint32_t error) const {
    const auto flipped = model_.observables[error];
    ByBasis shares;
    if (detectors(error, 0).empty() || detectors(error, 1).empty()) {
        shares[detectors(error, 0).empty() ? 1 : 0].assign(flipped.begin(), flipped.end());
        return shares;
    }
    for (uint32_t observable : flipped) shares[bases_of_[observable] == 1 ? 0 : 1].push_back(observable);
    for (int basis = 0; basis < 2; ++basis) {
        if (!is_at_odds(signature(error, basis), shares[basis])) continue;
        ByBasis moved;
        moved[basis] = moved[1 - basis] = alone_.at(signature(error, basis)).flips;
        toggle(moved[1 - basis], flipped);
        if (!is_at_odds(signature(error, 1 - basis), moved[1 - basis])) return moved;
    }
    return shares;
}

}  // namespace chromasweep
