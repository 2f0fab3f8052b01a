#include "lattices/tables/lift_tables.h"

#include <algorithm>

#include "lattices/tables/shape_index.h"

namespace chromasweep {
namespace {

class BitVector {
public:
    explicit BitVector(size_t size) : words_((size + 63) / 64) {}
    bool operator[](size_t i) const { return words_[i / 64] >> i % 64 & 1; }
    void flip(size_t i) { words_[i / 64] ^= uint64_t{1} << i % 64; }
    void operator^=(const BitVector& other) {
        for (size_t i = 0; i < words_.size(); ++i) words_[i] ^= other.words_[i];
    }
    int distance(const BitVector& other) const {
        int count = 0;
        for (size_t i = 0; i < words_.size(); ++i) count += std::popcount(words_[i] ^ other.words_[i]);
        return count;
    }

private:
    std::vector<uint64_t> words_;
};

/// A sum of the system's equations: these simplices add up to these inputs.
struct Equation {
    BitVector simplices;
    BitVector inputs;
};

struct Output {
    int32_t qubit;
    BitVector inputs;
};

/// `star` holds, for each simplex, its qubit and then its `faces` inputs.
/// Gauss-Jordan elimination, with zero for every free simplex: solutions differ by stabilizers only.
std::vector<Output> solve(const Shape& star, size_t faces, const std::vector<int32_t>& inputs) {
    const size_t simplices = star.size() / (faces + 1);
    std::vector<Equation> equations(inputs.size(), {BitVector(simplices), BitVector(inputs.size())});
    for (size_t i = 0; i < inputs.size(); ++i) equations[i].inputs.flip(i);
    for (size_t i = 0; i < star.size(); ++i) {
        if (i % (faces + 1) == 0) continue;
        equations[std::ranges::lower_bound(inputs, star[i]) - inputs.begin()].simplices.flip(i / (faces + 1));
    }
    std::vector<size_t> pivots;
    for (size_t simplex = 0; simplex < simplices; ++simplex) {
        const auto next = equations.begin() + std::ssize(pivots);
        const auto pivot = std::find_if(next, equations.end(), [&](const Equation& e) { return e.simplices[simplex]; });
        if (pivot == equations.end()) continue;
        std::iter_swap(next, pivot);
        for (Equation& equation : equations) {
            if (&equation == &*next || !equation.simplices[simplex]) continue;
            equation.simplices ^= next->simplices;
            equation.inputs ^= next->inputs;
        }
        pivots.push_back(simplex);
    }
    std::vector<Output> outputs;
    outputs.reserve(pivots.size());
    for (size_t i = 0; i < pivots.size(); ++i) outputs.push_back({star[pivots[i] * (faces + 1)], equations[i].inputs});
    return outputs;
}

/// Appends the walk that always goes on to the output nearest to the running sum. Returns how many independent
/// conditions the inputs must meet for the system to have a solution.
size_t add_table(std::vector<LiftStep>& steps, const Shape& star, size_t faces) {
    std::vector<int32_t> inputs;
    for (size_t i = 0; i < star.size(); ++i) {
        if (i % (faces + 1) != 0) inputs.push_back(star[i]);
    }
    std::ranges::sort(inputs);
    inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());

    BitVector sum(inputs.size());
    std::vector<Output> outputs = solve(star, faces, inputs);
    const size_t conditions = inputs.size() - outputs.size();
    while (!outputs.empty()) {
        const auto nearest =
            std::ranges::min_element(outputs, {}, [&](const Output& output) { return output.inputs.distance(sum); });
        for (size_t i = 0; i < inputs.size(); ++i) {
            if (nearest->inputs[i] != sum[i]) steps.push_back({inputs[i], LiftStep::no_output});
        }
        steps.back().output = nearest->qubit;  // The outputs are independent, so there was a step.
        sum = nearest->inputs;
        outputs.erase(nearest);
    }
    return conditions;
}

/// How many such conditions ρ is sure to meet in a code of type 2. At each edge of the vertex, the faces of each of the
/// d-1 other colors have the same parity, and for each three colors one of those equations follows from the others.
size_t conditions_met(const Colex& colex, uint32_t vertex) {
    const size_t d = colex.dimension();
    std::vector<uint32_t> edges;
    for (ColorSet colors : color_sets(colex.dimension(), 2)) {
        if (!(colors & colex.colors(0, vertex))) continue;
        for (uint32_t top : colex.stars(0)[vertex]) edges.push_back(colex.face(top, colors));
    }
    std::ranges::sort(edges);
    return (d - 2) * (std::unique(edges.begin(), edges.end()) - edges.begin()) - (d - 1) * (d - 2) / 2;
}

LiftTables identity_lift(uint32_t qubits) {
    constexpr uint32_t run = 32;
    LiftTables tables;
    for (int32_t i = 0; i < int32_t{run}; ++i) {
        tables.steps.insert(tables.steps.end(), {{i, i}, {i, LiftStep::no_output}});
    }
    for (uint32_t first = 0; first < qubits; first += run) {
        tables.sites.push_back({0, 2 * std::min(run, qubits - first), first, first, 1});
    }
    return tables;
}

}  // namespace

LiftTables make_lift_tables(const CssCode& code, const Restrictions& restrictions) {
    if (restrictions.is_whole) return identity_lift(code.qubits());
    const Colex& colex = *code.lattice.colex;
    std::vector<std::vector<ColorSet>> face_colors;
    for (int color = 0; color <= colex.dimension(); ++color) {
        face_colors.push_back(restriction_colors(colex.dimension(), code.kind.type, color));
    }
    LiftTables tables;
    ShapeIndex classes;
    std::vector<uint32_t> table_starts{0};
    Shape shape;
    for (uint32_t vertex = 0; vertex < colex.count(0); ++vertex) {
        const uint32_t copies = restrictions.copies_lifted_at(colex.colors(0, vertex));
        if (copies == 0 || colex.is_outer(0, vertex)) continue;
        const std::vector<ColorSet>& faces = face_colors[std::countr_zero(colex.colors(0, vertex))];
        const auto star = colex.stars(0)[vertex];
        const uint32_t input_base = restrictions.toric_qubit(colex.face(star[0], faces[0]));
        shape.clear();
        for (uint32_t top : star) {
            shape.push_back(relative(top, star[0]));
            for (ColorSet colors : faces) {
                shape.push_back(relative(restrictions.toric_qubit(colex.face(top, colors)), input_base));
            }
        }
        const auto [table, is_new] = classes.classify(shape);
        if (is_new) {
            const size_t conditions = add_table(tables.steps, shape, faces.size());
            tables.is_always_solvable &= code.kind.type == 2 && conditions == conditions_met(colex, vertex);
            table_starts.push_back(static_cast<uint32_t>(tables.steps.size()));
        }
        tables.sites.push_back({table_starts[table], table_starts[table + 1], input_base, star[0], copies});
    }
    return tables;
}

}  // namespace chromasweep
