#include "host/dem/dem_rates.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "host/concatenated/problem.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// The errors that leave one syndrome behind.
struct Remainder {
    Indices events;
    double rate = 0;
    std::optional<Indices> qubits = {};
};

/// A fault on an ancilla spreads to the qubits whose gates are still to come, so what it leaves differs by one qubit
/// from what the next fault leaves. The fewest qubits are thus found from the empty syndrome outward.
void find_qubits(std::unordered_map<uint64_t, Remainder>& remainders, const Csr& checks) {
    const Csr checks_of = checks.transposed();
    std::vector<uint64_t> signatures(checks.columns);
    for (uint32_t qubit = 0; qubit < checks.columns; ++qubit) signatures[qubit] = signature_of(checks_of[qubit]);
    const auto explain = [&](uint64_t signature, Remainder& remainder, size_t size) {
        for (uint32_t check : remainder.events) {
            for (uint32_t qubit : checks[check]) {
                const auto smaller = remainders.find(signature ^ signatures[qubit]);
                if (smaller == remainders.end()) continue;
                const std::optional<Indices>& known = smaller->second.qubits;
                if (!known || known->size() != size) continue;
                remainder.qubits.emplace(*known).push_back(qubit);
                return true;
            }
        }
        return false;
    };
    remainders[0].qubits.emplace();
    for (size_t size = 0, found = 1; found > 0; ++size) {
        found = 0;
        for (auto& [signature, remainder] : remainders)
            found += !remainder.qubits && explain(signature, remainder, size) ? 1 : 0;
    }
}

}  // namespace

SiteRates rates_in(const DetectorErrorModel& model, const Csr& checks) {
    const uint32_t rows = checks.rows();
    if (model.detectors.columns == 0 || model.detectors.columns % rows != 0) {
        refuse("the DEM has {} detectors, which is no multiple of the code's {} checks", model.detectors.columns, rows);
    }
    SiteRates rates{std::vector<double>(checks.columns), std::vector<double>(rows)};
    std::unordered_map<uint64_t, Remainder> remainders;
    Indices events;
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        const auto detectors = model.detectors[error];
        if (detectors.empty()) continue;
        events.clear();
        for (uint32_t detector : detectors) events.push_back(detector % rows);
        const size_t early = std::ranges::lower_bound(detectors, (detectors[0] / rows + 1) * rows) - detectors.begin();
        const std::span<uint32_t> all(events);
        for (uint32_t check : 2 * early <= events.size() ? all.first(early) : all.subspan(early))
            rates.checks[check] += model.probabilities[error];
        cancel_pairs(events);
        Remainder& remainder = remainders[signature_of(events)];
        if (remainder.events.empty()) remainder.events = events;
        remainder.rate += model.probabilities[error];
    }
    find_qubits(remainders, checks);
    for (const auto& [signature, remainder] : remainders) {
        for (uint32_t qubit : remainder.qubits.value_or(Indices{})) rates.qubits[qubit] += remainder.rate;
    }
    // Each sum is the mean number of flips, and the rate is the chance of an odd number. The last cycle is perfect.
    const double noisy_cycles = std::max(1U, model.detectors.columns / rows - 1);
    for (std::vector<double>* sums : {&rates.qubits, &rates.checks}) {
        for (double& sum : *sums) sum = -std::expm1(-2 * sum / noisy_cycles) / 2;
    }
    return rates;
}

}  // namespace chromasweep
