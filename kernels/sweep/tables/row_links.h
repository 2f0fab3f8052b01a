// The geometry of bcc's rows, as constants. See row_tables.h.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace chromasweep {

/// In doubled coordinates.
using BccWay = std::array<int, 3>;

/// The sweep's directions, as in natural_directions().
inline constexpr std::array<BccWay, 8> bcc_directions{
    {{1, 1, 1}, {-1, -1, 1}, {-1, 1, -1}, {1, -1, -1}, {-1, -1, -1}, {1, 1, -1}, {1, -1, 1}, {-1, 1, 1}}};

/// A vertex's future edges towards +++, in the order of its stencil. Those of other directions are their mirror images.
inline constexpr std::array<BccWay, 7> bcc_edges{
    {{-1, 1, 1}, {1, -1, 1}, {1, 1, -1}, {0, 0, 2}, {0, 2, 0}, {2, 0, 0}, {1, 1, 1}}};

/// Its future faces, by the two future edges that each holds.
inline constexpr std::array<std::array<int, 2>, 12> bcc_faces{
    {{0, 3}, {1, 3}, {0, 4}, {2, 4}, {1, 5}, {2, 5}, {0, 6}, {1, 6}, {2, 6}, {3, 6}, {4, 6}, {5, 6}}};

/// The steps in (y, z) to the rows that hold a vertex and its neighbors.
inline constexpr std::array<std::array<int, 2>, 9> near_rows{
    {{0, 0}, {1, 1}, {1, -1}, {-1, 1}, {-1, -1}, {2, 0}, {-2, 0}, {0, 2}, {0, -2}}};

/// Where an edge or a face is stored, seen from a vertex nearby.
struct RowLink {
    int near_row;
    int slot;
    /// How many positions further on: -1, 0 or 1.
    int twist;
};

/// The link to the edge or face with these corners. It is stored at the one that is lowest towards +++.
template <size_t corners>
constexpr RowLink link_to(std::array<BccWay, corners> ways) {
    const auto place = [](const auto& list, const auto& item) {
        return static_cast<int>(std::ranges::find(list, item) - list.begin());
    };
    std::ranges::sort(ways, {}, [](const BccWay& way) { return way[0] + way[1] + way[2]; });
    const auto [x, y, z] = ways[0];
    std::array<int, 2> edges{};
    for (size_t i = 1; i < corners; ++i) {
        edges[i - 1] = place(bcc_edges, BccWay{ways[i][0] - x, ways[i][1] - y, ways[i][2] - z});
    }
    return {place(near_rows, std::array{y, z}), corners == 2 ? edges[0] : place(bcc_faces, edges), (x - y) / 2};
}

/// A vertex's future edges, past edges, future faces and their far edges, as in a StencilRow.
constexpr auto row_links(size_t direction) {
    const auto end = [&](int edge, int sign = 1) {
        BccWay way = bcc_edges[edge];
        for (size_t i = 0; i < way.size(); ++i) way[i] *= sign * bcc_directions[direction][i];
        return way;
    };
    std::array<RowLink, 2 * bcc_edges.size() + 2 * bcc_faces.size()> links{};
    RowLink* next = links.data();
    for (const int sign : {1, -1}) {
        for (int edge = 0; edge < std::ssize(bcc_edges); ++edge) *next++ = link_to<2>({BccWay{}, end(edge, sign)});
    }
    for (const auto [lower, upper] : bcc_faces) *next++ = link_to<3>({BccWay{}, end(lower), end(upper)});
    for (const auto [lower, upper] : bcc_faces) *next++ = link_to<2>({end(lower), end(upper)});
    return links;
}

}  // namespace chromasweep
