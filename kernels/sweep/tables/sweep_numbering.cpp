#include "kernels/sweep/tables/sweep_numbering.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace chromasweep {
namespace {

/// Tells apart the ways from a vertex to its neighbors, in any lattice that was not made to defeat it.
double height(const Point& way) {
    return dot(way, {1, 3.1, 9.7, 30.3});
}

/// A cell comes after those of earlier owners, and after its owner's lower ones.
struct Place {
    uint32_t owner;
    double height;

    auto operator<=>(const Place&) const = default;
};

/// Sorts the rows of `cells` by their places, and returns the new number of each.
std::vector<uint32_t> sort_cells(Csr& cells, const std::vector<Place>& places) {
    std::vector<uint32_t> order(places.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](uint32_t cell) { return std::pair(places[cell], cell); });
    std::vector<uint32_t> numbers(order.size());
    Csr sorted(cells.columns);
    sorted.offsets.reserve(cells.offsets.size());
    sorted.entries.reserve(cells.entries.size());
    for (uint32_t cell : order) {
        numbers[cell] = sorted.rows();
        sorted.add_row(cells[cell]);
    }
    cells = std::move(sorted);
    return numbers;
}

/// An edge belongs to its lower end, but never to a boundary.
std::vector<Place> edge_places(const CellComplex& complex) {
    std::vector<Place> places(complex.cells(1));
    for (uint32_t edge = 0; edge < places.size(); ++edge) {
        const auto ends = complex.boundary[1][edge];
        const double rise = height(complex.displacement(ends[0], ends[1]));
        const bool is_first = complex.is_boundary(ends[1]) || (rise > 0 && !complex.is_boundary(ends[0]));
        places[edge] = {ends[is_first ? 0 : 1], std::abs(rise)};
    }
    return places;
}

/// A triangle belongs to its longest edge. On bcc, one vertex flips three of the four at such an edge in any direction.
std::vector<Place> face_places(const CellComplex& complex) {
    const Csr& ends = complex.boundary[1];
    std::vector<float> lengths(ends.rows());
    for (uint32_t edge = 0; edge < ends.rows(); ++edge) {
        const Point way = complex.displacement(ends[edge][0], ends[edge][1]);
        lengths[edge] = static_cast<float>(dot(way, way) + 1e-4 * height(way) * height(way));
    }
    std::vector<Place> places(complex.cells(2));
    for (uint32_t face = 0; face < places.size(); ++face) {
        const auto sides = complex.boundary[2][face];
        const uint32_t base = std::ranges::max(sides, {}, [&](uint32_t edge) { return lengths[edge]; });
        const auto other = ends[sides[sides[0] == base ? 1 : 0]];
        const uint32_t apex = other[other[0] == ends[base][0] || other[0] == ends[base][1] ? 1 : 0];
        places[face] = {base, height(complex.displacement(ends[base][0], apex))};
    }
    return places;
}

}  // namespace

void renumber_for_sweep(Restrictions& restrictions) {
    CellComplex complex = *restrictions.complex;
    const std::vector<uint32_t> edge_of = sort_cells(complex.boundary[1], edge_places(complex));
    for (uint32_t& edge : complex.boundary[2].entries) edge = edge_of[edge];
    constexpr uint32_t stride = Restrictions::copy_stride;
    for (uint32_t& target : restrictions.targets.entries) target = edge_of[target / stride] * stride + target % stride;

    std::vector<uint32_t> face_of = sort_cells(complex.boundary[2], face_places(complex));
    for (uint32_t& face : restrictions.qubit_of) face = face == no_index ? no_index : face_of[face];
    if (restrictions.qubit_of.empty()) restrictions.qubit_of = std::move(face_of);
    restrictions.complex = std::make_shared<CellComplex>(std::move(complex));
}

}  // namespace chromasweep
