#include "lattices/complexes/bounded_lattices.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace chromasweep {
namespace {

using Tuple = std::array<int, max_dimension + 1>;

/// A piece of an infinite lattice, whose outermost vertices are merged into one boundary of each color.
struct Patch {
    int dimension;
    /// The top simplices, as their corners.
    std::vector<Tuple> corners = {};

    /// Inner vertices are numbered in the order of their tuples, and then come the boundaries by color.
    template <class IsOuter, class ColorOf, class PlaceOf>
    Lattice merged(IsOuter is_outer, ColorOf color_of, PlaceOf place_of, const std::vector<Point>& outside) const {
        std::vector<Tuple> inner;
        std::ranges::remove_copy_if(corners, std::back_inserter(inner), is_outer);
        std::ranges::sort(inner);
        inner.erase(std::unique(inner.begin(), inner.end()), inner.end());
        std::vector<uint8_t> colors(inner.size());
        std::vector<Point> coordinates(inner.size());
        std::ranges::transform(inner, colors.begin(), color_of);
        std::ranges::transform(inner, coordinates.begin(), place_of);
        std::vector<uint32_t> boundaries;
        for (int color = 0; color <= dimension; ++color) {
            boundaries.push_back(static_cast<uint32_t>(colors.size()));
            colors.push_back(color);
            coordinates.push_back(outside[color]);
        }
        std::vector<uint32_t> simplices(corners.size());
        std::ranges::transform(corners, simplices.begin(), [&](const Tuple& corner) -> uint32_t {
            return is_outer(corner) ? boundaries[color_of(corner)]
                                    : std::ranges::lower_bound(inner, corner) - inner.begin();
        });
        const auto space = std::make_shared<Space>(Space::open(dimension, std::move(coordinates), boundaries));
        return {dimension, 0, std::make_shared<Colex>(dimension, simplices, colors, space, boundaries), nullptr};
    }
};

/// Calls `visit` with each tuple of n entries that has this sum, and whose entry i is at least -1 and is i modulo n.
template <class Visit>
void for_each_tuple(int n, int sum, Visit visit, Tuple tuple = {}, int i = 0) {
    for (tuple[i] = i + 1 == n ? sum : i; tuple[i] >= -1 && tuple[i] <= sum + 1; tuple[i] += n) {
        if (i + 1 == n) return visit(tuple);
        for_each_tuple(n, sum - tuple[i], visit, tuple, i + 1);
    }
}

/// Entry j of a tuple rises along axis j. In 3D that gives the coordinates of bcc.
Point place_of_tuple(int dimension, const Tuple& tuple) {
    const std::vector<Point> axes = dimension == 2
                                        ? std::vector<Point>{{0, 1}, {-std::sqrt(0.75), -0.5}, {std::sqrt(0.75), -0.5}}
                                        : natural_directions(dimension);
    Point place{};
    for (int j = 0; j <= dimension; ++j) {
        for (int i = 0; i < dimension; ++i) place[i] += tuple[j] * axes[j][i] / (dimension + 1);
    }
    return place;
}

}  // namespace

// With n = d+1, the vertices of color c are the n-tuples of one sum whose entry i is i - c modulo n. Step i adds 1 to
// every entry and takes n from entry i. A top simplex is a vertex and d different steps. Those with no entry below -1
// are the qubits, and the vertices with -1 in entry i are one boundary.
Lattice simplex_lattice(int dimension, int distance) {
    const int n = dimension + 1;
    Patch patch{dimension};
    std::vector<int> order(n);
    std::iota(order.begin(), order.end(), 0);
    for_each_tuple(n, n * (dimension + distance - 3) / 2, [&](const Tuple& start) {
        do {
            std::vector<Tuple> simplex{start};
            for (int step : std::span(order).first(dimension)) {
                Tuple& next = simplex.emplace_back(simplex.back());
                for (int i = 0; i < n; ++i) next[i] += i == step ? 1 - n : 1;
            }
            if (std::ranges::any_of(simplex, [](const Tuple& t) { return std::ranges::min(t) < -1; })) continue;
            patch.corners.insert(patch.corners.end(), simplex.begin(), simplex.end());
        } while (std::ranges::next_permutation(order).found);
    });
    std::vector<Point> outside(n);
    for (int i = 0; i < n; ++i) {
        Tuple beyond{};
        beyond[i] = -n * (distance + 2) / dimension;
        outside[(i + 1) % n] = place_of_tuple(dimension, beyond);
    }
    return patch.merged([](const Tuple& t) { return std::ranges::min(t) < 0; },
                        [&](const Tuple& t) { return (n - t[0] % n) % n; },
                        [&](const Tuple& t) { return place_of_tuple(dimension, t); }, outside);
}

// The part of square-octagon with x, y >= 0 and x + y <= distance + 1. Each side takes the vertices of one color on it.
Lattice triangular_488_lattice(int distance) {
    const int side = distance + 1;
    const auto color_of = [](const Tuple& t) { return t[0] % 2 ? 0 : 1 + (t[0] + t[1]) / 2 % 2; };
    const auto is_outer = [&](const Tuple& t) { return std::array{side - t[0] - t[1], t[0], t[1]}[color_of(t)] == 0; };
    constexpr int around[5][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}, {-1, -1}};
    Patch patch{2};
    for (int y = 1; y < side; y += 2) {
        for (int x = 1; x + y <= side; x += 2) {
            for (int i = 0; i < 4; ++i) {
                const Tuple a{x + around[i][0], y + around[i][1]};
                const Tuple b{x + around[i + 1][0], y + around[i + 1][1]};
                // At one of the sharp corners, a vertex would have this qubit alone.
                const auto is_out = [&](const Tuple& t) {
                    return t[0] + t[1] > side || (std::max(t[0], t[1]) == side && !is_outer(t));
                };
                if (!is_out(a) && !is_out(b)) patch.corners.insert(patch.corners.end(), {Tuple{x, y}, a, b});
            }
        }
    }
    const double third = side / 3.0;
    return patch.merged(is_outer, color_of, [](const Tuple& t) { return Point{1.0 * t[0], 1.0 * t[1]}; },
                        {{2 * third, 2 * third}, {-third, third}, {third, -third}});
}

}  // namespace chromasweep
