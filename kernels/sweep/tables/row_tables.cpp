#include "kernels/sweep/tables/row_tables.h"

#include <cmath>

namespace chromasweep {
namespace {

bool is_way(const Point& point, const BccWay& way) {
    return point == Point{1.0 * way[0], 1.0 * way[1], 1.0 * way[2]};
}

/// L, or zero if the complex is not the bcc of row_links.h.
int bcc_size(const CellComplex& complex, const SweepTables& sweep) {
    if (!complex.is_torus() || complex.space->dimension() != 3 || sweep.kinds.size() != 1) return 0;
    const auto size = static_cast<int>(std::lround(std::cbrt(complex.cells(0) / 2)));
    const std::array<BccWay, 3> periods{{{2 * size, 0, 0}, {0, 2 * size, 0}, {0, 0, 2 * size}}};
    const auto is_face = [](const RuleTable::Face& face, const std::array<int, 2>& edges) {
        return std::array{face.lower, face.upper} == edges;
    };
    if (complex.cells(0) != 2U * size * size * size || size % 2 != 0 ||
        !std::ranges::equal(complex.space->periods(), periods, is_way) ||
        !std::ranges::equal(complex.space->directions(), bcc_directions, is_way) ||
        !std::ranges::equal(sweep.kinds[0].faces, bcc_faces, is_face)) {
        return 0;
    }
    // Vertices of one shape have the same ways to their neighbors.
    std::vector<bool> is_seen(sweep.shapes);
    for (uint32_t vertex = 0; vertex < complex.cells(0); ++vertex) {
        const SweepSite& site = sweep.sites[vertex];
        if (is_seen[site.shape]) continue;
        is_seen[site.shape] = true;
        const auto way_of = [&](int32_t edge) {
            return complex.displacement(vertex, complex.across(site.edge_base + edge, vertex));
        };
        const SweepStencil& stencil = sweep.stencil(0, vertex);
        const std::span future(sweep.row(stencil).future_edges, stencil.future_edges);
        if (!std::ranges::equal(future, bcc_edges, is_way, way_of)) return 0;
    }
    return size;
}

class RowTableBuilder {
public:
    explicit RowTableBuilder(int size) : size_(size) {
        tables_.length = size;
        for (int y = 0; y < 2 * size; ++y) {
            for (int z = y % 2; z < 2 * size; z += 2) {
                for (const auto [dy, dz] : near_rows) tables_.near.push_back(row_at(y + dy, z + dz));
            }
        }
        for (const BccWay& signs : bcc_directions) {
            const size_t first = tables_.places.size();
            tables_.places.resize(first + tables_.rows());
            for (int level = 0; level < size; ++level) {
                for (int y = 0; y < 2 * size; ++y) {
                    tables_.levels.push_back(row_at(signs[1] * y, signs[2] * (2 * level - y)));
                    tables_.places[first + tables_.levels.back()] = static_cast<uint16_t>(level * ring_bits + y);
                }
            }
        }
    }

    RowTables build(const Restrictions& restrictions, const SweepTables& sweep, const WatchTables& watch) && {
        place_cells(restrictions, sweep);
        if (!watch.faces.empty()) find_watched(watch);
        return std::move(tables_);
    }

private:
    int wrapped(int coordinate) const { return (coordinate + 4 * size_) % (2 * size_); }
    uint16_t row_at(int y, int z) const { return static_cast<uint16_t>(wrapped(y) * size_ + wrapped(z) / 2); }

    void place_cells(const Restrictions& restrictions, const SweepTables& sweep) {
        const CellComplex& complex = *restrictions.complex;
        const size_t edge_sites = size_t{tables_.rows()} * edge_slots;
        std::vector<uint32_t> place_of_edge(restrictions.checks());
        tables_.faces.resize(restrictions.qubits());
        for (uint32_t vertex = 0; vertex < complex.cells(0); ++vertex) {
            const Point way = complex.displacement(0, vertex);
            const auto at = [&](int axis) { return static_cast<int>(std::lround(way[axis])); };
            const uint32_t row = row_at(at(1), at(2));
            const uint32_t position = wrapped(at(0) - at(1)) / 2;
            const SweepSite& site = sweep.sites[vertex];
            const auto stencil = sweep.row(sweep.stencil(0, vertex));
            for (uint32_t slot = 0; slot < edge_slots; ++slot) {
                place_of_edge[site.edge_base + stencil.future_edges[slot]] =
                    (row * edge_slots + slot) * size_ + position;
            }
            for (uint32_t slot = 0; slot < face_slots; ++slot) {
                tables_.faces[(row * face_slots + slot) * size_ + position] = site.face_base + stencil.faces()[slot];
            }
        }
        tables_.checks.resize(restrictions.checks());
        tables_.restricted_positions.resize(restrictions.copies * edge_sites);
        for (uint32_t check = 0; check < restrictions.targets.rows(); ++check) {
            for (uint32_t target : restrictions.targets[check]) {
                const uint32_t place = place_of_edge[target / Restrictions::copy_stride];
                tables_.checks[place] = check;
                // Along a row, two colors alternate.
                tables_.restricted_positions[target % Restrictions::copy_stride * edge_sites + place / size_] |=
                    1 << place % 2;
            }
        }
    }

    void find_watched(const WatchTables& watch) {
        std::vector<bool> is_watched(size_t{tables_.rows()} * face_slots);
        for (uint32_t site = 0; site < is_watched.size(); ++site) {
            is_watched[site] = std::ranges::any_of(std::span(tables_.faces).subspan(size_t{site} * size_, size_),
                                                   [&](uint32_t face) { return watch.faces[face] != 0; });
            if (is_watched[site]) tables_.watched_sites.push_back(site);
        }
        tables_.watching.resize(tables_.rows());
        const uint16_t* row = tables_.levels.data();
        for (size_t direction = 0; direction < bcc_directions.size(); ++direction) {
            const auto links = row_links(direction);
            const auto faces = std::span(links).subspan(size_t{2} * edge_slots, face_slots);
            const auto leads_there = [&](const RowLink& link) -> bool {
                return is_watched[tables_.near[*row * near_rows.size() + link.near_row] * face_slots + link.slot];
            };
            for (int level = 0; level < size_; ++level) {
                Ring& ring = tables_.watched_rows.emplace_back();
                for (int place = 0; place < 2 * size_; ++place, ++row) {
                    if (std::ranges::none_of(faces, leads_there)) continue;
                    ring |= Ring{1} << place;
                    tables_.watching[*row] |= 1 << direction;
                }
            }
        }
    }

    const int size_;
    RowTables tables_;
};

}  // namespace

RowTables make_row_tables(const Restrictions& restrictions, const SweepTables& sweep, const WatchTables& watch) {
    const int size = bcc_size(*restrictions.complex, sweep);
    if (size == 0 || size > int{most_row_length}) return {};
    return RowTableBuilder(size).build(restrictions, sweep, watch);
}

}  // namespace chromasweep
