#include "host/models/error_parts.h"

#include "host/concatenated/problem.h"

namespace chromasweep {

uint64_t signature_of(std::span<const uint32_t> detectors, std::span<const uint32_t> observables) {
    return signature_of(detectors) + 3 * signature_of(observables) * UINT32_MAX;
}

ErrorSplitter::ErrorSplitter(const ErrorModel& model, std::span<const int8_t> marks)
    : model_(model), marks_(marks), bases_of_(model.observables.columns) {
    // First from the errors in one basis. What an error leaves beside such a part then tells of a part in the other.
    Indices mixed;
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        const ByBasis& parts = detectors(error);
        if (!parts[0].empty() && !parts[1].empty()) mixed.push_back(error);
        if (parts[0].empty() == parts[1].empty()) continue;
        const int basis = parts[0].empty() ? 1 : 0;
        learn(parts[basis], observables(error, parts)[basis], basis, model.probabilities[error]);
    }
    for (uint32_t error : mixed) {
        const ByBasis& parts = detectors(error);
        const auto is_known = [&](int basis) { return alone_.contains(signature_of(parts[basis])); };
        if (is_known(0) == is_known(1)) continue;
        const int basis = is_known(0) ? 1 : 0;
        learn(parts[basis], observables(error, parts)[basis], basis, 0);
    }
    for (uint8_t own : bases_of_) bases_ |= own == 0 ? 2 : own;
}

void ErrorSplitter::learn(const Indices& part, const Indices& flips, int basis, double probability) {
    for (uint32_t observable : flips) bases_of_[observable] |= 1 << basis;
    known_.insert(signature_of(part, flips));
    const auto [place, is_new] = alone_.try_emplace(signature_of(part));
    if (is_new || probability > place->second.probability) place->second = {probability, flips};
}

bool ErrorSplitter::is_at_odds(const Indices& part, const Indices& flips) const {
    return !known_.contains(signature_of(part, flips)) && alone_.contains(signature_of(part));
}

const ByBasis& ErrorSplitter::detectors(uint32_t error) {
    for (Indices& part : detectors_) part.clear();
    if (model_.probabilities[error] == 0) return detectors_;
    for (uint32_t detector : model_.detectors[error]) {
        if (marks_[detector] >= 0) detectors_[marks_[detector] / 3].push_back(detector);
    }
    return detectors_;
}

ByBasis ErrorSplitter::observables(uint32_t error, const ByBasis& parts) const {
    const auto flipped = model_.observables[error];
    ByBasis shares;
    if (parts[0].empty() || parts[1].empty()) {
        shares[parts[0].empty() ? 1 : 0].assign(flipped.begin(), flipped.end());
        return shares;
    }
    for (uint32_t observable : flipped) shares[bases_of_[observable] == 1 ? 0 : 1].push_back(observable);
    for (int basis = 0; basis < 2; ++basis) {
        if (!is_at_odds(parts[basis], shares[basis])) continue;
        ByBasis moved;
        moved[basis] = moved[1 - basis] = alone_.at(signature_of(parts[basis])).flips;
        toggle(moved[1 - basis], flipped);
        if (!is_at_odds(parts[1 - basis], moved[1 - basis])) return moved;
    }
    return shares;
}

}  // namespace chromasweep
