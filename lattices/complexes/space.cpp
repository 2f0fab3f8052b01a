#include "lattices/complexes/space.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

void add_multiple(Point& sum, double factor, const Point& term) {
    for (int i = 0; i < max_dimension; ++i) sum[i] += factor * term[i];
}

/// Vectors with dual[i]·basis[j] = δ_ij, by exchanging one unit vector at a time for a basis vector.
std::vector<Point> dual_basis(const std::vector<Point>& basis) {
    const size_t count = basis.size();
    std::vector<Point> dual(count, Point{});
    for (size_t i = 0; i < count; ++i) dual[i][i] = 1;
    for (size_t i = 0; i < count; ++i) {
        for (size_t j = i + 1; j < count; ++j) {
            if (std::abs(dot(dual[j], basis[i])) > std::abs(dot(dual[i], basis[i]))) std::swap(dual[i], dual[j]);
        }
        const double pivot = dot(dual[i], basis[i]);
        if (!(std::abs(pivot) > 1e-9 * std::sqrt(dot(basis[i], basis[i])))) {
            refuse("periods[{}] is zero or a combination of the periods before it", i);
        }
        for (double& component : dual[i]) component /= pivot;
        for (size_t j = 0; j < count; ++j) {
            if (j != i) add_multiple(dual[j], -dot(dual[j], basis[i]), dual[i]);
        }
    }
    return dual;
}

/// Subtracts basis vectors from each other for as long as that shortens them.
std::vector<Point> shortened(std::vector<Point> basis) {
    for (bool changed = true; changed;) {
        changed = false;
        for (Point& vector : basis) {
            for (const Point& other : basis) {
                const double overlap = dot(vector, other) / dot(other, other);
                if (&vector == &other || !(std::abs(overlap) > 0.501)) continue;
                add_multiple(vector, -std::round(overlap), other);
                changed = true;
            }
        }
    }
    return basis;
}

}  // namespace

double dot(const Point& a, const Point& b) {
    double sum = 0;
    for (int i = 0; i < max_dimension; ++i) sum += a[i] * b[i];
    return sum;
}

std::vector<Point> natural_directions(int dimension) {
    if (dimension == 3) {
        return {{1, 1, 1}, {-1, -1, 1}, {-1, 1, -1}, {1, -1, -1}, {-1, -1, -1}, {1, 1, -1}, {1, -1, 1}, {-1, 1, 1}};
    }
    // The unit vectors and minus their sum generate the lattice. Each direction has all but one in its future.
    std::vector<Point> directions;
    for (const double sign : {1.0, -1.0}) {
        for (int left_out = dimension; left_out >= 0; --left_out) {
            Point& direction = directions.emplace_back();
            for (int i = 0; i < dimension; ++i) direction[i] = sign * (i == left_out ? -dimension : 1);
        }
    }
    return directions;
}

Space::Space(std::vector<Point> coordinates, std::vector<Point> periods, std::vector<Point> directions)
    : dimension_(static_cast<int>(periods.size())),
      coordinates_(std::move(coordinates)),
      periods_(std::move(periods)),
      directions_(std::move(directions)) {
    if (directions_.empty()) directions_ = natural_directions(dimension());
    dual_basis(periods_);  // Shortening dependent vectors would divide by zero.
    axes_ = shortened(periods_);
    const std::vector<Point> dual = dual_basis(axes_);
    fractions_.reserve(coordinates_.size() * dual.size());
    for (const Point& point : coordinates_) {
        for (const Point& axis : dual) fractions_.push_back(dot(point, axis));
    }
}

Space Space::open(int dimension, std::vector<Point> coordinates, std::span<const uint32_t> boundaries,
                  std::vector<Point> directions) {
    std::vector<Point> inner = coordinates;
    for (uint32_t vertex : boundaries) inner[vertex] = {};
    Point middle{};
    for (const Point& point : inner)
        add_multiple(middle, 1 / static_cast<double>(inner.size() - boundaries.size()), point);
    std::vector<Point> outward = coordinates;
    double radius = 0;
    for (Point& way : outward) {
        add_multiple(way, -1, middle);
        radius = std::max(radius, std::sqrt(dot(way, way)));
    }
    Space space;
    space.outward_.resize(coordinates.size());
    for (uint32_t vertex : boundaries) {
        const double length = std::sqrt(dot(outward[vertex], outward[vertex]));
        if (length > 0) add_multiple(space.outward_[vertex], 8 * radius / length, outward[vertex]);
    }
    space.dimension_ = dimension;
    space.coordinates_ = std::move(coordinates);
    space.directions_ = directions.empty() ? natural_directions(dimension) : std::move(directions);
    return space;
}

double Space::crossings(uint32_t from, uint32_t to, int axis) const {
    const size_t stride = axes_.size();
    const double difference = fractions_[to * stride + axis] - fractions_[from * stride + axis];
    return std::abs(difference) < 0.5 ? 0 : std::round(difference);
}

Point Space::displacement(uint32_t from, uint32_t to) const {
    const bool is_far = !is_torus() && outward_[from] != outward_[to];
    const std::vector<Point>& places = is_far ? outward_ : coordinates_;
    Point way = places[to];
    add_multiple(way, -1, places[from]);
    for (int axis = 0; axis < std::ssize(axes_); ++axis) {
        const double count = crossings(from, to, axis);
        if (count != 0) add_multiple(way, -count, axes_[axis]);
    }
    return way;
}

uint32_t Space::wraps(uint32_t from, uint32_t to) const {
    uint32_t axes = 0;
    for (int axis = 0; axis < dimension(); ++axis) {
        const double count = crossings(from, to, axis);
        if (count != 0 && std::fmod(count, 2) != 0) axes |= 1U << axis;
    }
    return axes;
}

std::vector<double> Space::phases(const Point& direction) const {
    std::vector<double> phases(coordinates_.size());
    if (!is_torus()) {
        std::ranges::transform(coordinates_, phases.begin(), [&](const Point& point) { return dot(point, direction); });
        const auto [low, high] = std::ranges::minmax(phases);
        for (double& phase : phases) phase = high > low ? 0.9 * (phase - low) / (high - low) : 0;
        return phases;
    }
    // The phase must wind a whole number of times along each axis, and should do so as few times as it can.
    std::vector<double> windings(axes_.size());
    std::ranges::transform(axes_, windings.begin(), [&](const Point& axis) { return dot(axis, direction); });
    double steepest = 0;
    for (double rise : windings) steepest = std::max(steepest, std::abs(rise));
    double unit = steepest;
    for (double rise : windings) unit = std::abs(rise) > steepest / 8 ? std::min(unit, std::abs(rise)) : unit;
    for (double& winding : windings) winding = std::round(winding / unit);

    for (size_t vertex = 0; vertex < phases.size(); ++vertex) {
        const double turns =
            std::inner_product(windings.begin(), windings.end(), &fractions_[vertex * axes_.size()], 0.0);
        phases[vertex] = std::isfinite(turns) ? turns - std::floor(turns) : 0;
    }
    return phases;
}

}  // namespace chromasweep
