// Where the vertices of a lattice lie, on a flat torus or in open space, and the directions in which it can be swept.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lattices/base/limits.h"

namespace chromasweep {

/// Components past the lattice's dimension are zero.
using Point = std::array<double, max_dimension>;

double dot(const Point& a, const Point& b);

/// (±1,±1,±1) in 3D, in the order of the rotating schedule. Otherwise those of the Kuhn triangulation of Z^d.
std::vector<Point> natural_directions(int dimension);

class Space {
public:
    /// A torus, with as many periods as dimensions. Refuses periods that are not independent.
    Space(std::vector<Point> coordinates, std::vector<Point> periods, std::vector<Point> directions = {});

    /// Open space. A boundary vertex lies at infinity, in the direction in which it is seen from the middle of the
    /// others.
    static Space open(int dimension, std::vector<Point> coordinates, std::span<const uint32_t> boundaries,
                      std::vector<Point> directions = {});

    int dimension() const { return dimension_; }
    bool is_torus() const { return !periods_.empty(); }
    const std::vector<Point>& coordinates() const { return coordinates_; }
    const std::vector<Point>& periods() const { return periods_; }
    const std::vector<Point>& directions() const { return directions_; }

    /// The short way from one vertex to another nearby. The way to a boundary is long, and the same from everywhere.
    Point displacement(uint32_t from, uint32_t to) const;
    /// Bit i tells whether that way crosses the seam of axis i an odd number of times.
    uint32_t wraps(uint32_t from, uint32_t to) const;
    /// For each vertex, a height in [0, 1] that rises roughly along `direction` and wraps around with a torus.
    std::vector<double> phases(const Point& direction) const;

private:
    Space() = default;
    double crossings(uint32_t from, uint32_t to, int axis) const;

    int dimension_ = 0;
    std::vector<Point> coordinates_;
    std::vector<Point> periods_;
    std::vector<Point> directions_;
    std::vector<Point> axes_;        // A short basis of the periods, in which rounding finds the nearest image.
    std::vector<double> fractions_;  // [vertex][axis]: the coordinates in that basis.
    std::vector<Point> outward_;     // In open space: the way to each boundary vertex, and zero for the others.
};

}  // namespace chromasweep
