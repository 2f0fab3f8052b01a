#include "kernels/sweep/tables/sweep_tables.h"

#include <algorithm>
#include <bit>
#include <tuple>

#include "kernels/sweep/tables/sweep_rule.h"
#include "lattices/base/refuse.h"
#include "lattices/tables/shape_index.h"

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
          directions_(std::make_shared<SweepDirections>(complex)),
          stencils_(directions_->count()),
          rows_(directions_->count()) {}

    SweepTables build() && {
        tables_.compass = directions_;
        tables_.directions = directions_->count();
        ShapeIndex shapes;
        for (uint32_t vertex = 0; vertex < complex_.cells(0); ++vertex) {
            SweepSite site{};
            if (!complex_.is_boundary(vertex)) site = {0, edges_at_[vertex][0], faces_at_[edges_at_[vertex][0]][0]};
            bool is_new = false;
            std::tie(site.shape, is_new) = shapes.classify(shape_of(vertex, site));
            tables_.sites.push_back(site);
            if (!is_new) continue;
            ++tables_.shapes;
            for (uint32_t direction = 0; direction < directions_->count(); ++direction) {
                add_stencil(vertex, site, direction);
            }
        }
        // A step reads one direction's rows only, so those lie together.
        for (uint32_t direction = 0; direction < directions_->count(); ++direction) {
            for (SweepStencil stencil : stencils_[direction]) {
                stencil.row += static_cast<uint32_t>(tables_.offsets.size());
                tables_.stencils.push_back(stencil);
            }
            tables_.offsets.insert(tables_.offsets.end(), rows_[direction].begin(), rows_[direction].end());
        }
        tables_.flatten_kinds();
        return std::move(tables_);
    }

private:
    /// Everything that the stencils of a vertex depend on.
    const Shape& shape_of(uint32_t vertex, const SweepSite& site) {
        shape_.clear();
        if (complex_.is_boundary(vertex)) return shape_;
        for (uint32_t edge : edges_at_[vertex]) {
            const uint32_t neighbor = complex_.across(edge, vertex);
            shape_.push_back(relative(edge, site.edge_base));
            shape_.push_back(complex_.is_boundary(neighbor) ? 0 : relative(neighbor, vertex));
            directions_->describe(vertex, neighbor, shape_);
            for (uint32_t face : faces_at_[edge]) {
                shape_.push_back(relative(face, site.face_base));
                for (uint32_t side : sides_[face]) {
                    if (side == edge) continue;
                    shape_.push_back(relative(side, site.edge_base));
                    if (sides_[face].size() <= 3) continue;
                    for (uint32_t end : ends_[side]) shape_.push_back(relative(end, vertex));
                }
            }
            shape_.push_back(INT32_MIN);
        }
        return shape_;
    }

    /// Future edges come nearest first. A boundary vertex never acts, and gets none.
    void sort_edges(uint32_t vertex, uint32_t direction, std::vector<uint32_t>& future,
                    std::vector<uint32_t>& past) const {
        if (complex_.is_boundary(vertex)) return;
        std::vector<std::pair<SweepDirections::Rank, uint32_t>> ranked;
        for (uint32_t edge : edges_at_[vertex]) {
            ranked.emplace_back(directions_->rank(direction, vertex, complex_.across(edge, vertex)), edge);
        }
        std::ranges::sort(ranked);
        for (const auto& [rank, edge] : ranked) (rank[0] > 0 ? future : past).push_back(edge);
    }

    uint32_t table_for(uint32_t vertex, const std::vector<uint32_t>& future, const std::vector<FutureFace>& faces) {
        const auto edges = static_cast<int>(future.size());
        Shape link{edges};
        for (const FutureFace& face : faces) link.insert(link.end(), {face.lower, face.upper, face.is_causal});
        const auto [rule, is_new] = rules_.classify(link);
        if (is_new) {
            table_starts_.push_back(table_starts_.back() + (1U << edges));
            RuleTable& kind = tables_.kinds.emplace_back(RuleTable{{}, {}, sweep_rule_table(edges, faces)});
            for (uint32_t edge : future) {
                const Point way =
                    complex_.space ? complex_.displacement(vertex, complex_.across(edge, vertex)) : Point{};
                kind.edges.emplace_back(way.begin(), way.begin() + (complex_.space ? complex_.space->dimension() : 0));
            }
            for (const FutureFace& face : faces)
                kind.faces.push_back({face.lower, face.upper, !face.is_causal && !complex_.boundaries.empty()});
        }
        return table_starts_[rule];
    }

    void add_stencil(uint32_t vertex, const SweepSite& site, uint32_t direction) {
        std::vector<uint32_t> future;
        std::vector<uint32_t> past;
        sort_edges(vertex, direction, future, past);

        std::vector<FutureFace> link;
        std::vector<uint32_t> faces;
        std::vector<uint32_t> far_edges;
        std::vector<uint32_t> neighbors;
        uint64_t open_faces = 0;
        for (int upper = 0; upper < std::ssize(future); ++upper) {
            for (uint32_t end : ends_[future[upper]]) neighbors.push_back(end);
            for (int lower = 0; lower < upper; ++lower) {
                const auto candidates = faces_at_[future[upper]];
                const auto face = std::ranges::find_first_of(candidates, faces_at_[future[lower]]);
                if (face == candidates.end()) continue;
                link.push_back({lower, upper, sides_[*face].size() == 3});
                if (sides_[*face].size() == 2) {
                    open_faces |= uint64_t{1} << faces.size() % 64;
                    far_edges.push_back(site.edge_base);
                }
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
        std::erase_if(neighbors, [&](uint32_t other) { return other == vertex || complex_.is_boundary(other); });
        if (future.size() > max_future_edges || past.size() > UINT8_MAX || faces.size() > max_future_faces) {
            refuse("vertex {} has {} future edges and {} future faces, but the sweep's limits are {} and {}",
                   complex_.points[vertex], future.size(), faces.size(), max_future_edges, max_future_faces);
        }

        std::vector<int32_t>& rows = rows_[direction];
        const auto count = [](const auto& list) { return static_cast<uint8_t>(list.size()); };
        const SweepStencil& stencil = stencils_[direction].emplace_back(SweepStencil{
            open_faces, static_cast<uint32_t>(rows.size()), table_for(vertex, future, link), count(future), count(past),
            count(faces), static_cast<uint8_t>(sides_[0].size() == 4 ? 2 : 1), count(neighbors)});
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
    const std::shared_ptr<const SweepDirections> directions_;

    SweepTables tables_;
    Shape shape_;
    ShapeIndex rules_;
    std::vector<uint32_t> table_starts_{0};
    std::vector<std::vector<SweepStencil>> stencils_;  // This and rows_ by direction.
    std::vector<std::vector<int32_t>> rows_;
};

}  // namespace

void SweepTables::flatten_kinds() {
    flips.clear();
    bounds.clear();
    for (const RuleTable& table : kinds) {
        for (uint64_t faces : table.flips) {
            flips.push_back(faces);
            uint32_t& edges = bounds.emplace_back();
            for (; faces != 0; faces &= faces - 1) {
                const RuleTable::Face& face = table.faces[std::countr_zero(faces)];
                edges ^= 1U << face.lower | 1U << face.upper;
            }
        }
    }
}

SweepTables make_sweep_tables(const CellComplex& complex) {
    return SweepTableBuilder(complex).build();
}

}  // namespace chromasweep
