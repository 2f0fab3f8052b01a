#include "lattices/complexes/cohomology.h"

#include <algorithm>
#include <bit>
#include <deque>
#include <map>
#include <numeric>

#include "lattices/base/refuse.h"
#include "lattices/complexes/colex.h"

namespace chromasweep {
namespace {

/// A sum of unknowns, as a sorted list.
using Sum = std::vector<uint32_t>;

void add(Sum& sum, const Sum& term) {
    if (term.empty()) return;
    Sum result;
    std::ranges::set_symmetric_difference(sum, term, std::back_inserter(result));
    sum = std::move(result);
}

/// Solves dφ = 0 for the cochains φ that vanish on a given set of cells. An equation with one open cell settles it.
/// When there is none, a cell becomes an unknown. Few do, and only the equations among those are eliminated.
class CocycleEquations {
public:
    CocycleEquations(const Csr& equations, const Bits& vanishes)
        : is_pivot(equations.rows()),
          equations_(equations),
          equations_at_(equations.transposed()),
          values_(equations.columns),
          settled_(equations.columns),
          open_(equations.rows()) {
        for (uint32_t row = 0; row < equations.rows(); ++row) open_[row] = equations[row].size();
        for (uint32_t cell = 0; cell < equations.columns; ++cell) {
            if (vanishes[cell]) settle(cell, {});
        }
        for (uint32_t cell = 0; cell < equations.columns; ++cell) {
            propagate();
            if (!settled_[cell]) settle(cell, {unknowns_++});
        }
        for (uint32_t row = 0; row < equations.rows(); ++row) eliminate(row);
    }

    Csr solutions() const {
        Csr result(equations_.columns);
        for (uint32_t free = 0; free < unknowns_; ++free) {
            if (relations_.contains(free)) continue;
            Bits assignment(unknowns_);
            assignment[free] = 1;
            const auto evaluate = [&](const Sum& sum) {
                return std::ranges::count_if(sum, [&](uint32_t unknown) { return assignment[unknown]; }) % 2;
            };
            for (const auto& [last, relation] : relations_) assignment[last] = evaluate(relation);
            for (uint32_t cell = 0; cell < equations_.columns; ++cell) {
                if (evaluate(values_[cell])) result.entries.push_back(cell);
            }
            result.end_row();
        }
        return result;
    }

    /// A largest independent set of equations. Each class one dimension up has one cocycle that vanishes on it.
    Bits is_pivot;

private:
    Sum total(uint32_t row) const {
        Sum sum;
        for (uint32_t cell : equations_[row]) add(sum, values_[cell]);
        return sum;
    }

    void settle(uint32_t cell, Sum value) {
        values_[cell] = std::move(value);
        settled_[cell] = 1;
        for (uint32_t row : equations_at_[cell]) {
            if (--open_[row] == 1) ready_.push_back(row);
        }
    }

    void propagate() {
        for (; !ready_.empty(); ready_.pop_front()) {
            const uint32_t row = ready_.front();
            if (open_[row] != 1) continue;
            is_pivot[row] = 1;
            settle(*std::ranges::find_if(equations_[row], [&](uint32_t cell) { return !settled_[cell]; }), total(row));
        }
    }

    void eliminate(uint32_t row) {
        for (Sum sum = total(row); !sum.empty();) {
            const auto [relation, is_new] = relations_.try_emplace(sum.back(), sum);
            if (is_new) is_pivot[row] = 1;
            add(sum, relation->second);
        }
    }

    const Csr& equations_;
    Csr equations_at_;
    std::vector<Sum> values_;
    Bits settled_;
    std::vector<uint32_t> open_;
    std::deque<uint32_t> ready_;
    uint32_t unknowns_ = 0;
    std::map<uint32_t, Sum> relations_;  // By their last unknown.
};

}  // namespace

// With a(v) the number of times that v lies across the seam of axis i, seen from inside one cell, the product of the
// wrap cocycle of axis i with φ is the coboundary of a·φ. That holds for cells of any shape.
Csr torus_cocycles(const CellComplex& complex, int k) {
    const int d = complex.space->dimension();
    std::vector<uint32_t> anchors = complex.points;       // One vertex of each cell.
    std::vector<uint32_t> products(complex.cells(0), 1);  // Bit s: the value of the product over axis_sets[s].
    std::vector<ColorSet> axis_sets{0};
    for (int j = 1; j <= k; ++j) {
        const std::vector<ColorSet> larger_sets = color_sets(d - 1, j);
        std::vector<std::pair<int, int>> factors;  // Each larger set as its first axis and the rest.
        factors.reserve(larger_sets.size());
        for (ColorSet set : larger_sets) {
            factors.emplace_back(std::countr_zero(set),
                                 std::ranges::find(axis_sets, set & (set - 1)) - axis_sets.begin());
        }
        std::vector<uint32_t> next_anchors(complex.cells(j));
        std::vector<uint32_t> next_products(complex.cells(j));
        for (uint32_t cell = 0; cell < complex.cells(j); ++cell) {
            const auto facets = complex.boundary[j][cell];
            next_anchors[cell] = anchors[facets[0]];
            for (uint32_t facet : facets.subspan(1)) {
                const uint32_t wraps = products[facet] ? complex.space->wraps(next_anchors[cell], anchors[facet]) : 0;
                for (size_t s = 0; wraps != 0 && s < factors.size(); ++s) {
                    next_products[cell] ^= (wraps >> factors[s].first & products[facet] >> factors[s].second & 1) << s;
                }
            }
        }
        anchors = std::move(next_anchors);
        products = std::move(next_products);
        axis_sets = larger_sets;
    }
    Csr cocycles(complex.cells(k));
    for (size_t s = 0; s < axis_sets.size(); ++s) {
        for (uint32_t cell = 0; cell < complex.cells(k); ++cell) {
            if (products[cell] >> s & 1) cocycles.entries.push_back(cell);
        }
        cocycles.end_row();
        if (cocycles[s].empty()) refuse("the lattice does not wrap around all of its periods");
    }
    return cocycles;
}

Csr eliminated_cocycles(const CellComplex& complex, int k) {
    Bits gauge(complex.cells(0));
    for (int j = 0; j < k; ++j) gauge = CocycleEquations(complex.boundary[j + 1], gauge).is_pivot;
    return CocycleEquations(complex.boundary[k + 1], gauge).solutions();
}

}  // namespace chromasweep
