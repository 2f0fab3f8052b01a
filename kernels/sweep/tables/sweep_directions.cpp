#include "kernels/sweep/tables/sweep_directions.h"

#include <fmt/ranges.h>

#include <cmath>
#include <numeric>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// Each inner vertex has the mean of its neighbors. Solved by conjugate gradients.
std::vector<double> harmonic(const CellComplex& complex, uint32_t boundary) {
    const uint32_t vertices = complex.cells(0);
    std::vector<double> value(vertices);
    std::vector<double> is_free(vertices);
    for (uint32_t vertex = 0; vertex < vertices; ++vertex) {
        value[vertex] = complex.points[vertex] == boundary ? 1 : 0;
        is_free[vertex] = complex.is_boundary(vertex) ? 0 : 1;
    }
    const auto pull = [&](const std::vector<double>& field) {
        std::vector<double> result(vertices);
        for (uint32_t edge = 0; edge < complex.cells(1); ++edge) {
            const auto ends = complex.boundary[1][edge];
            for (int end : {0, 1}) result[ends[end]] += is_free[ends[end]] * (field[ends[1 - end]] - field[ends[end]]);
        }
        return result;
    };
    const auto product = [](const auto& a, const auto& b) {
        return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    std::vector<double> residual = pull(value);
    std::vector<double> search = residual;
    for (double size = product(residual, residual); size > 1e-26;) {
        const std::vector<double> change = pull(search);
        const double length = -size / product(search, change);
        for (uint32_t i = 0; i < vertices; ++i) {
            value[i] += length * search[i];
            residual[i] += length * change[i];
        }
        const double before = std::exchange(size, product(residual, residual));
        for (uint32_t i = 0; i < vertices; ++i) search[i] = residual[i] + size / before * search[i];
    }
    return value;
}

/// The boundary itself comes first and the others last. Values that are equal but for rounding go by number.
std::vector<int32_t> places_from(const CellComplex& complex, uint32_t boundary) {
    const std::vector<double> value = harmonic(complex, boundary);
    std::vector<std::pair<int64_t, uint32_t>> order(value.size());
    for (uint32_t vertex = 0; vertex < value.size(); ++vertex) {
        const double height = complex.is_boundary(vertex) ? 3 * value[vertex] - 1 : value[vertex];
        order[vertex] = {-std::llround(height * 1e10), vertex};
    }
    std::ranges::sort(order);
    std::vector<int32_t> places(order.size());
    for (size_t place = 0; place < order.size(); ++place) places[order[place].second] = static_cast<int32_t>(place);
    return places;
}

}  // namespace

SweepDirections::SweepDirections(const CellComplex& complex) : complex_(complex) {
    if (!complex.space) {
        if (complex.boundaries.empty()) refuse("the sweep needs the lattice's \"coordinates\" and \"periods\"");
        if (2 * complex.boundaries.size() > max_directions) {
            refuse("with more than {} boundaries, the sweep needs the lattice's \"coordinates\"", max_directions / 2);
        }
        for (uint32_t boundary : complex.boundaries) places_.push_back(places_from(complex, boundary));
        return;
    }
    for (uint32_t edge = 0; edge < complex.cells(1); ++edge) {
        const auto ends = complex.boundary[1][edge];
        const Point way = complex.displacement(ends[0], ends[1]);
        if (dot(way, way) > 0) resolution_ = 65536 / std::sqrt(dot(way, way));
        if (!complex.is_boundary(ends[0]) && !complex.is_boundary(ends[1])) break;
    }
}

uint32_t SweepDirections::count() const {
    return static_cast<uint32_t>(complex_.space ? complex_.space->directions().size() : 2 * places_.size());
}

/// Rounding makes the order of edges, and so every tie, immune to noise in the last digits of coordinates.
int32_t SweepDirections::rounded(double length) const {
    return static_cast<int32_t>(std::clamp(length * resolution_ + std::copysign(0.5, length), -2e9, 2e9));
}

// Ties are mirrored with the direction, so that directions that are reflections of each other share a table.
SweepDirections::Rank SweepDirections::rank(uint32_t direction, uint32_t vertex, uint32_t neighbor) const {
    if (!complex_.space) {
        const std::vector<int32_t>& places = places_[direction % places_.size()];
        return {(places[neighbor] - places[vertex]) * (direction < places_.size() ? 1 : -1)};
    }
    const Point& toward = complex_.space->directions()[direction];
    const double norm = std::sqrt(dot(toward, toward));
    const Point way = complex_.displacement(vertex, neighbor);
    Rank rank{norm > 0 ? rounded(dot(way, toward) / norm) : 0};
    if (rank[0] == 0) {
        refuse(
            "the sweep direction ({}) is perpendicular to the edge between vertices {} and {}; give other "
            "\"directions\" in the lattice file",
            fmt::join(std::span(toward).first(complex_.space->dimension()), ", "), complex_.points[vertex],
            complex_.points[neighbor]);
    }
    for (int i = 0; i < max_dimension; ++i) rank[i + 1] = rounded(toward[i] < 0 ? -way[i] : way[i]);
    return rank;
}

void SweepDirections::describe(uint32_t vertex, uint32_t neighbor, Shape& shape) const {
    if (!complex_.space) return shape.push_back(static_cast<int32_t>(vertex));
    const Point way = complex_.displacement(vertex, neighbor);
    for (int i = 0; i < complex_.space->dimension(); ++i) shape.push_back(rounded(way[i]));
}

std::vector<double> SweepDirections::heights(uint32_t direction) const {
    std::vector<double> heights(complex_.cells(0));
    if (complex_.space) {
        const std::vector<double> phases = complex_.space->phases(complex_.space->directions()[direction]);
        std::ranges::transform(complex_.points, heights.begin(), [&](uint32_t point) { return phases[point]; });
        return heights;
    }
    std::ranges::transform(places_[direction % places_.size()], heights.begin(), [&](int32_t place) {
        const double share = place / static_cast<double>(heights.size());
        return 0.9 * (direction < places_.size() ? share : 1 - share);
    });
    return heights;
}

}  // namespace chromasweep
