// A cell complex of any dimension, as its boundary maps.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "lattices/base/csr.h"
#include "lattices/complexes/space.h"

namespace chromasweep {

struct CellComplex {
    /// Row c of boundary[k] lists the (k-1)-cells of k-cell c. Vertices have empty rows.
    std::vector<Csr> boundary;
    /// Null for a lattice that has no place in space.
    std::shared_ptr<const Space> space;
    /// Each vertex's number in `space`. A restricted lattice shares the space of its colex.
    std::vector<uint32_t> points;

    /// The points that stand for boundaries, sorted. Above the vertices, there is no cell that has only such points.
    std::vector<uint32_t> boundaries;

    bool is_torus() const { return space && space->is_torus(); }
    bool is_boundary(uint32_t vertex) const { return std::ranges::binary_search(boundaries, points[vertex]); }
    int dimension() const { return static_cast<int>(boundary.size()) - 1; }
    uint32_t cells(int k) const { return boundary[k].rows(); }
    Point displacement(uint32_t from, uint32_t to) const { return space->displacement(points[from], points[to]); }
    /// The end of `edge` that is not `vertex`.
    uint32_t across(uint32_t edge, uint32_t vertex) const {
        return boundary[1][edge][0] ^ boundary[1][edge][1] ^ vertex;
    }

    /// Starts an empty complex with these vertices.
    void set_vertices(std::vector<uint32_t> vertex_points) {
        points = std::move(vertex_points);
        boundary.assign(1, Csr{});
        boundary[0].offsets.assign(points.size() + 1, 0);
    }
};

}  // namespace chromasweep
