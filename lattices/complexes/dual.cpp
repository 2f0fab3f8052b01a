#include "lattices/complexes/dual.h"

#include <numeric>

namespace chromasweep {
namespace {

Point middle_of(const CellComplex& complex, uint32_t top_cell) {
    std::vector<uint32_t> cells{top_cell};
    for (int k = complex.dimension(); k > 0; --k) {
        std::vector<uint32_t> facets;
        for (uint32_t cell : cells) std::ranges::copy(complex.boundary[k][cell], std::back_inserter(facets));
        std::ranges::sort(facets);
        cells.assign(facets.begin(), std::unique(facets.begin(), facets.end()));
    }
    Point middle = complex.space->coordinates()[complex.points[cells[0]]];
    for (uint32_t vertex : cells) {
        const Point way = complex.displacement(cells[0], vertex);
        for (size_t axis = 0; axis < way.size(); ++axis) middle[axis] += way[axis] / static_cast<double>(cells.size());
    }
    return middle;
}

}  // namespace

CellComplex dual_of(const CellComplex& complex) {
    const int d = complex.dimension();
    std::vector<uint32_t> points(complex.cells(d));
    std::iota(points.begin(), points.end(), 0);
    CellComplex dual;
    if (complex.is_torus()) {
        std::vector<Point> middles(points.size());
        for (uint32_t cell : points) middles[cell] = middle_of(complex, cell);
        dual.space = std::make_shared<Space>(std::move(middles), complex.space->periods(), complex.space->directions());
    }
    dual.set_vertices(std::move(points));
    for (int k = 1; k <= d; ++k) dual.boundary.push_back(complex.boundary[d - k + 1].transposed());
    return dual;
}

}  // namespace chromasweep
