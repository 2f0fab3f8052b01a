#include "host/concatenated/boundary_rows.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "host/graphs/clusters.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// The share of the bulk's errors, by probability, that may contradict an observable's boundaries.
constexpr double most_conflicts = 0.01;

/// Equations over GF(2), of which the earlier ones win. An equation is a sorted list of variables whose sum is zero,
/// and variable 0 is the constant 1.
class Equations {
public:
    explicit Equations(size_t variables) : sums_(variables) {}

    /// Returns false for one that contradicts the others.
    bool add(const Indices& variables) {
        Indices sum;
        for (uint32_t variable : variables) add_value(sum, variable);
        if (sum.empty() || sum.back() == 0) return sum.empty();
        const uint32_t pivot = sum.back();
        sum.pop_back();
        sums_[pivot] = std::move(sum);
        return true;
    }

    /// In the solution whose free variables are all zero.
    bool is_set(uint32_t variable) {
        Indices sum;
        add_value(sum, variable);
        return !sum.empty() && sum[0] == 0;
    }

private:
    /// Adds the variable in terms of free ones, and keeps that form of it and of all that it went through.
    void add_value(Indices& sum, uint32_t variable) {
        const auto is_bound = [&](uint32_t one) { return sums_[one].has_value(); };
        const auto is_stale = [&](uint32_t one) { return is_bound(one) && std::ranges::any_of(*sums_[one], is_bound); };
        for (Indices stack(is_stale(variable) ? 1 : 0, variable); !stack.empty();) {
            std::optional<Indices>& own = sums_[stack.back()];
            const size_t size = stack.size();
            std::ranges::copy_if(own.value_or(Indices{}), std::back_inserter(stack), is_stale);
            if (stack.size() > size) continue;
            Indices fresh;
            for (uint32_t term : own.value_or(Indices{})) toggle(fresh, sums_[term].value_or(Indices{term}));
            own = std::move(fresh);
            stack.pop_back();
        }
        toggle(sum, sums_[variable].value_or(Indices{variable}));
    }

    /// For a variable that is not free, the lesser ones whose sum it is.
    std::vector<std::optional<Indices>> sums_;
};

/// For each column, the observable whose patch it lies in, if any.
Indices patches_of(const Csr& syndromes, const Csr& observables) {
    Clusters clusters(syndromes.columns);
    for (uint32_t column = 0; column < syndromes.rows(); ++column) {
        clusters.add_member(0);
        for (uint32_t row : syndromes[column]) clusters.add_row(row);
    }
    Indices patches(syndromes.rows(), no_index);
    for (uint32_t column = 0; column < syndromes.rows(); ++column) {
        for (uint32_t observable : observables[column]) {
            const uint32_t other = std::exchange(patches[clusters.root(column)], observable);
            if (other == no_index || other == observable) continue;
            refuse(
                "gaps need each observable to have boundaries of its own, but observables {} and {} share a patch, "
                "as those of a torus do",
                std::min(other, observable), std::max(other, observable));
        }
    }
    for (uint32_t column = 0; column < syndromes.rows(); ++column) patches[column] = patches[clusters.root(column)];
    return patches;
}

/// For each column, the colors of the boundary rows that it flips. Whether a column is odd must be its observable plus
/// some fixed detectors. The bulk, where that is plain to see, fixes those detectors.
std::vector<ColorSet> boundaries_of(const ColoredProblem& problem, const Csr& observables, const Indices& patches) {
    const auto& [syndromes, probabilities] = problem.columns;
    const ColorSet all = (1U << problem.color_count) - 1;
    std::vector<ColorSet> parities(syndromes.rows());
    Indices order;
    for (uint32_t column = 0; column < syndromes.rows(); ++column) {
        for (uint32_t row : syndromes[column]) parities[column] ^= 1U << problem.colors[row];
        if (patches[column] != no_index && !syndromes[column].empty()) order.push_back(column);
    }
    const auto is_odd = [&](uint32_t column) { return 2 * std::popcount(parities[column]) > problem.color_count; };
    const auto is_in_bulk = [&](uint32_t column) { return parities[column] == 0 || parities[column] == all; };
    const double mean = std::reduce(probabilities.begin(), probabilities.end()) / std::max(1U, syndromes.rows());
    // Going by the last row keeps few variables free.
    std::ranges::sort(order, {}, [&](uint32_t column) {
        return std::tuple(!is_in_bulk(column), !is_odd(column) && !is_in_bulk(column), probabilities[column] < mean / 4,
                          syndromes[column].back(), column);
    });

    struct Patch {
        double bulk = 0, conflicts = 0;
        bool has_boundary = false;
    };
    std::vector<Patch> found(observables.columns);
    Equations equations(syndromes.columns + 1);
    for (uint32_t column : order) {
        Indices variables(is_odd(column) == observables[column].empty() ? 1 : 0, 0);
        for (uint32_t row : syndromes[column]) variables.push_back(row + 1);
        const bool holds = equations.add(variables);
        Patch& patch = found[patches[column]];
        patch.has_boundary |= !is_in_bulk(column);
        patch.bulk += is_in_bulk(column) ? probabilities[column] : 0;
        patch.conflicts += is_in_bulk(column) && !holds ? probabilities[column] : 0;
    }
    for (const Patch& patch : found) {
        if (patch.bulk > 0 && (!patch.has_boundary || patch.conflicts > most_conflicts * patch.bulk)) {
            refuse(
                "gaps need an observable that can be moved onto a boundary, but observable {} runs through the bulk "
                "however it is moved",
                &patch - found.data());
        }
    }
    Bits is_fixed(syndromes.columns);
    for (uint32_t row = 0; row < is_fixed.size(); ++row) is_fixed[row] = equations.is_set(row + 1) ? 1 : 0;
    for (uint32_t column = 0; column < syndromes.rows(); ++column) {
        size_t sum = observables[column].size();
        for (uint32_t row : syndromes[column]) sum += is_fixed[row];
        parities[column] = patches[column] == no_index ? 0 : parities[column] ^ (sum % 2 * all);
    }
    return parities;
}

}  // namespace

ColoredProblem with_boundary_rows(const ColoredProblem& problem, const Csr& observables) {
    const Indices patches = patches_of(problem.columns.syndromes, observables);
    const std::vector<ColorSet> boundaries = boundaries_of(problem, observables, patches);
    ColoredProblem result = problem;
    const auto first = static_cast<uint32_t>(problem.colors.size()),
               colors = static_cast<uint32_t>(problem.color_count);
    result.boundary_rows = observables.columns * colors;
    for (uint32_t row = 0; row < result.boundary_rows; ++row) result.colors.push_back(row % colors);
    const auto extended = [&](const Csr& syndromes, const auto& columns_of) {
        Csr longer(result.colors.size());
        for (uint32_t error = 0; error < syndromes.rows(); ++error) {
            Indices rows(syndromes[error].begin(), syndromes[error].end());
            for (uint32_t column : columns_of(error)) {
                for (ColorSet left = boundaries[column]; left != 0; left &= left - 1)
                    rows.push_back(first + patches[column] * colors + std::countr_zero(left));
            }
            cancel_pairs(rows);
            longer.add_row(rows);
        }
        return longer;
    };
    result.columns.syndromes = extended(problem.columns.syndromes, [](uint32_t column) { return std::array{column}; });
    if (problem.causes_of.rows() == 0) return result;
    const Csr columns_of = problem.causes_of.transposed();
    result.causes.syndromes = extended(problem.causes.syndromes, [&](uint32_t cause) { return columns_of[cause]; });
    return result;
}

}  // namespace chromasweep
