// A cell complex of any dimension, as its boundary maps.
#pragma once

#include <memory>
#include <vector>

#include "lattices/base/csr.h"
#include "lattices/complexes/torus.h"

namespace chromasweep {

struct CellComplex {
    /// Row c of boundary[k] lists the (k-1)-cells of k-cell c. Vertices have empty rows.
    std::vector<Csr> boundary;
    /// Null for a lattice without coordinates and periods.
    std::shared_ptr<const Torus> torus;
    /// Each vertex's number in `torus`. A restricted lattice shares the torus of its colex.
    std::vector<uint32_t> points;

    int dimension() const { return static_cast<int>(boundary.size()) - 1; }
    uint32_t cells(int k) const { return boundary[k].rows(); }
    Point displacement(uint32_t from, uint32_t to) const { return torus->displacement(points[from], points[to]); }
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
