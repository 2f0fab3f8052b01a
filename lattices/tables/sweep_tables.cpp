#include "lattices/tables/sweep_tables.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "lattices/base/refuse.h"
#include "lattices/tables/shape_index.h"
#include "lattices/tables/sweep_rule.h"

namespace chromasweep {
namespace {

class SweepTableBuilder {
public:
    explicit SweepTableBuilder(const CellComplex& complex)
        : complex_(complex),
          ends_(complex.boundary[1]),
          sides_(complex.boundary[2]),
          edges_at_(ends_.transposed()),
          faces_at_(sides_.transposed()),
          directions_(complex.torus->directions()),
          stencils_(directions_.size()),
          rows_(directions_.size()) {
        const Point edge = complex.displacement(ends_[0][0], ends_[0][1]);
        resolution_ = 65536 / std::sqrt(dot(edge, edge));
    }

    SweepTables build() && {
        tables_.directions = static_cast<uint32_t>(directions_.size());
        ShapeIndex shapes;
        for (uint32_t vertex = 0; vertex < complex_.cells(0); ++vertex) {
            const uint32_t edge_base = edges_at_[vertex][0];
            SweepSite site{0, edge_base, faces_at_[edge_base][0]};
            bool is_new = false;
            std::tie(site.shape, is_new) = shapes.classify(shape_of(vertex, site));
            tables_.sites.push_back(site);
            if (!is_new) continue;
            ++tables_.shapes;
            for (size_t direction = 0; direction < directions_.size(); ++direction) {
                add_stencil(vertex, site, direction);
            }
        }
        // A step reads one direction's rows only, so those lie together.
        for (size_t direction = 0; direction < directions_.size(); ++direction) {
            for (SweepStencil stencil : stencils_[direction]) {
                stencil.row += static_cast<uint32_t>(tables_.offsets.size());
                tables_.stencils.push_back(stencil);
            }
            tables_.offsets.insert(tables_.offsets.end(), rows_[direction].begin(), rows_[direction].end());
        }
        return std::move(tables_);
    }

private:
    /// Rounding makes the order of edges, and so every tie, immune to noise in the last digits of coordinates.
    int32_t rounded(double length) const {
        return static_cast<int32_t>(std::clamp(length * resolution_ + std::copysign(0.5, length), -2e9, 2e9));
    }

    /// Everything that the stencils of a vertex depend on.
    const Shape& shape_of(uint32_t vertex, const SweepSite& site) {
        shape_.clear();
        for (uint32_t edge : edges_at_[vertex]) {
            const uint32_t neighbor = complex_.across(edge, vertex);
            shape_.push_back(relative(edge, site.edge_base));
            shape_.push_back(relative(neighbor, vertex));
            const Point way = complex_.displacement(vertex, neighbor);
            for (int i = 0; i < complex_.torus->dimension(); ++i) shape_.push_back(rounded(way[i]));
            for (uint32_t face : faces_at_[edge]) {
                shape_.push_back(relative(face, site.face_base));
                for (uint32_t side : sides_[face]) {
                    if (side == edge) continue;
                    shape_.push_back(relative(side, site.edge_base));
                    if (sides_[face].size() == 3) continue;
                    for (uint32_t end : ends_[side]) shape_.push_back(relative(end, vertex));
                }
            }
            shape_.push_back(INT32_MIN);
        }
        return shape_;
    }

    /// Future edges come nearest first. Their order is mirrored with the direction, so that directions that are
    /// reflections of each other share a table.
    void sort_edges(uint32_t vertex, const Point& direction, std::vector<uint32_t>& future,
                    std::vector<uint32_t>& past) const {
        const double norm = std::sqrt(dot(direction, direction));
        std::vector<std::pair<std::array<int32_t, max_dimension + 1>, uint32_t>> ranked;
        for (uint32_t edge : edges_at_[vertex]) {
            const uint32_t neighbor = complex_.across(edge, vertex);
            const Point way = complex_.displacement(vertex, neighbor);
            std::array<int32_t, max_dimension + 1> rank{norm > 0 ? rounded(dot(way, direction) / norm) : 0};
            if (rank[0] == 0) {
                refuse(
                    "the sweep direction ({}) is perpendicular to the edge between vertices {} and {}; give other "
                    "\"directions\" in the lattice file",
                    fmt::join(std::span(direction).first(complex_.torus->dimension()), ", "), complex_.points[vertex],
                    complex_.points[neighbor]);
            }
            for (int i = 0; i < max_dimension; ++i) rank[i + 1] = rounded(direction[i] < 0 ? -way[i] : way[i]);
            ranked.emplace_back(rank, edge);
        }
        std::ranges::sort(ranked);
        for (const auto& [rank, edge] : ranked) (rank[0] > 0 ? future : past).push_back(edge);
    }

    uint32_t table_for(int edges, const std::vector<FutureFace>& faces) {
        Shape link{edges};
        for (const FutureFace& face : faces) link.insert(link.end(), {face.lower, face.upper, face.is_causal});
        const auto [rule, is_new] = rules_.classify(link);
        if (is_new) {
            table_starts_.push_back(static_cast<uint32_t>(tables_.flips.size()));
            const std::vector<uint64_t> table = sweep_rule_table(edges, faces);
            tables_.flips.insert(tables_.flips.end(), table.begin(), table.end());
        }
        return table_starts_[rule];
    }

    void add_stencil(uint32_t vertex, const SweepSite& site, size_t direction) {
        std::vector<uint32_t> future;
        std::vector<uint32_t> past;
        sort_edges(vertex, directions_[direction], future, past);

        std::vector<FutureFace> link;
        std::vector<uint32_t> faces;
        std::vector<uint32_t> far_edges;
        std::vector<uint32_t> neighbors;
        for (int upper = 0; upper < std::ssize(future); ++upper) {
            for (uint32_t end : ends_[future[upper]]) neighbors.push_back(end);
            for (int lower = 0; lower < upper; ++lower) {
                const auto candidates = faces_at_[future[upper]];
                const auto face = std::ranges::find_first_of(candidates, faces_at_[future[lower]]);
                if (face == candidates.end()) continue;
                link.push_back({lower, upper, sides_[*face].size() == 3});
                faces.push_back(*face);
                for (uint32_t side : sides_[*face]) {
                    if (side == future[lower] || side == future[upper]) continue;
                    far_edges.push_back(side);
                    for (uint32_t end : ends_[side]) neighbors.push_back(end);
                }
            }
        }
        std::ranges::sort(neighbors);
        neighbors.erase(std::unique(neighbors.begin(), neighbors.end()), neighbors.end());
        std::erase(neighbors, vertex);
        if (future.size() > max_future_edges || past.size() > UINT8_MAX || faces.size() > max_future_faces) {
            refuse("vertex {} has {} future edges and {} future faces, but the sweep's limits are {} and {}",
                   complex_.points[vertex], future.size(), faces.size(), max_future_edges, max_future_faces);
        }

        std::vector<int32_t>& rows = rows_[direction];
        const auto count = [](const auto& list) { return static_cast<uint8_t>(list.size()); };
        const SweepStencil& stencil = stencils_[direction].emplace_back(
            SweepStencil{static_cast<uint32_t>(rows.size()), table_for(count(future), link), count(future), count(past),
                         count(faces), static_cast<uint8_t>(sides_[0].size() - 2), count(neighbors)});
        rows.resize(rows.size() + future.size() + past.size() + faces.size() + far_edges.size() + neighbors.size());
        const StencilRow<SweepStencil, int32_t> row{stencil, rows.data() + stencil.row};
        const auto write = [](const std::vector<uint32_t>& indices, uint32_t base, int32_t* part) {
            for (uint32_t index : indices) *part++ = relative(index, base);
        };
        write(future, site.edge_base, row.future_edges);
        write(past, site.edge_base, row.past_edges());
        write(faces, site.face_base, row.faces());
        write(far_edges, site.edge_base, row.far_edges(0));
        write(neighbors, vertex, row.neighbors());
    }

    const CellComplex& complex_;
    const Csr& ends_;
    const Csr& sides_;
    const Csr edges_at_;
    const Csr faces_at_;
    const std::vector<Point>& directions_;
    double resolution_;

    SweepTables tables_;
    Shape shape_;
    ShapeIndex rules_;
    std::vector<uint32_t> table_starts_;
    std::vector<std::vector<SweepStencil>> stencils_;  // This and rows_ by direction.
    std::vector<std::vector<int32_t>> rows_;
};

}  // namespace

SweepTables make_sweep_tables(const CellComplex& complex) {
    if (!complex.torus) refuse("the sweep needs the lattice's \"coordinates\" and \"periods\"");
    return SweepTableBuilder(complex).build();
}

}  // namespace chromasweep
