#include "host/models/model_problem.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// Something for X, and something for Z.
using ByBasis = std::array<Indices, 2>;

class ErrorSplitter {
public:
    explicit ErrorSplitter(const ErrorModel& model) : model_(model), bases_of_(model.observables.columns) {
        for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
            const ByBasis& parts = detectors(error);
            if (parts[0].empty() == parts[1].empty()) continue;
            const int basis = parts[0].empty() ? 1 : 0;
            for (uint32_t observable : model.observables[error]) bases_of_[observable] |= 1 << basis;
            uint32_t& likeliest = pure_errors_.try_emplace(signature_of(parts[basis]), error).first->second;
            if (model.probabilities[error] > model.probabilities[likeliest]) likeliest = error;
        }
    }

    /// An error that never happens has none. The result lasts until the next call.
    const ByBasis& detectors(uint32_t error) {
        for (Indices& part : detectors_) part.clear();
        if (model_.probabilities[error] == 0) return detectors_;
        for (uint32_t detector : model_.detectors[error]) {
            const double mark = model_.annotations[detector];
            if (!(mark >= -1 && mark <= 5 && mark == std::floor(mark))) {
                refuse(
                    "line {}: D{} {}, but that must be 0, 1, 2 for red, green, blue X; 3, 4, 5 for Z; or -1 to ignore "
                    "it",
                    model_.lines[error], detector,
                    std::isnan(mark) ? "has no 4th coordinate" : fmt::format("has the 4th coordinate {}", mark));
            }
            if (mark >= 0) detectors_[mark < 3 ? 0 : 1].push_back(detector);
        }
        return detectors_;
    }

    /// An observable goes to the only basis whose errors flip it. If both do, a part flips what it does when alone.
    ByBasis observables(uint32_t error, const ByBasis& parts) const {
        const auto flipped = model_.observables[error];
        ByBasis shares;
        if (parts[0].empty() || parts[1].empty()) {
            shares[parts[0].empty() ? 1 : 0].assign(flipped.begin(), flipped.end());
            return shares;
        }
        for (uint32_t observable : flipped) shares[bases_of_[observable] == 1 ? 0 : 1].push_back(observable);
        for (int basis = 0; basis < 2 && has_shared_; ++basis) {
            const auto alone = pure_errors_.find(signature_of(parts[basis]));
            if (alone == pure_errors_.end()) continue;
            Indices moved = shares[basis];
            moved.insert(moved.end(), model_.observables[alone->second].begin(),
                         model_.observables[alone->second].end());
            std::erase_if(moved, [&](uint32_t observable) { return bases_of_[observable] != 3; });
            for (Indices& share : shares) {
                share.insert(share.end(), moved.begin(), moved.end());
                cancel_pairs(share);
            }
            break;
        }
        return shares;
    }

    /// Bit b: whether basis b can flip an observable.
    int bases_with_observables() {
        int bases = 0;
        for (uint8_t own : bases_of_) bases |= own == 0 ? 2 : own;
        has_shared_ = std::ranges::count(bases_of_, 3) > 0;
        return bases;
    }

private:
    const ErrorModel& model_;
    std::vector<uint8_t> bases_of_;  // For each observable: the bases whose errors flip it by themselves.
    bool has_shared_ = false;
    std::unordered_map<uint64_t, uint32_t> pure_errors_;
    ByBasis detectors_;
};

}  // namespace

ModelProblem problem_of(const ErrorModel& model, bool with_causes) {
    ErrorSplitter splitter(model);
    const int bases = splitter.bases_with_observables();
    const uint32_t detectors = model.detectors.columns;
    ModelProblem result{{{Csr(detectors), {}}, {}, 3, {Csr(detectors), {}}}, Csr(model.observables.columns), {}};
    ColoredProblem& problem = result.problem;
    for (double mark : model.annotations) {
        const bool is_matched = mark >= 0 && mark <= 5 && bases >> (mark < 3 ? 0 : 1) & 1;
        problem.colors.push_back(is_matched ? static_cast<int>(mark) % 3 : ColoredProblem::uncolored);
    }

    std::unordered_map<uint64_t, uint32_t> columns;
    std::unordered_map<uint64_t, uint32_t> causes;
    Csr columns_of;  // By cause.
    Indices both;
    for (uint32_t error = 0; error < model.detectors.rows(); ++error) {
        const ByBasis& parts = splitter.detectors(error);
        const ByBasis flips = splitter.observables(error, parts);
        const auto add_to = [&](ErrorSet& set, auto& known, std::span<const uint32_t> rows,
                                std::span<const uint32_t> flipped) {
            const auto [place, is_new] =
                known.try_emplace(signature_of(rows) + 3 * signature_of(flipped) * UINT32_MAX, set.lights.rows());
            if (is_new) set.lights.add_row(rows);
            set.probabilities.resize(set.lights.rows());
            set.probabilities[place->second] = either(set.probabilities[place->second], model.probabilities[error]);
            return std::pair(place->second, is_new);
        };
        Indices own_columns;
        for (int basis = 0; basis < 2; ++basis) {
            if (parts[basis].empty() || !(bases >> basis & 1)) continue;
            const auto [column, is_new] = add_to(problem.columns, columns, parts[basis], flips[basis]);
            own_columns.push_back(column);
            if (!is_new) continue;
            result.observables.add_row(flips[basis]);
            result.lines.push_back(model.lines[error]);
        }
        both.clear();
        std::ranges::merge(parts[0], parts[1], std::back_inserter(both));
        if (with_causes && !both.empty() && add_to(problem.causes, causes, both, model.observables[error]).second) {
            columns_of.add_row(own_columns);
        }
    }
    columns_of.columns = problem.columns.lights.rows();
    if (with_causes) problem.causes_of = columns_of.transposed();
    return result;
}

}  // namespace chromasweep
