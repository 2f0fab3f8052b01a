// The sweep's tables as a block on the chip reads them, with a thread for each vertex.
//
// For each direction the vertices are sorted by their compiled rules, so that a warp takes one branch. Each has its own
// row of 16-bit indices, and the rows of a warp are interleaved, so that it reads whole sectors.
#pragma once

#include <numeric>
#include <utility>

#include "kernels/sweep/cuda/sweep_kernels.cuh"

namespace chromasweep::gpu {

struct VertexTurns {
    static constexpr uint32_t warp = 32;

    /// An index, and room for those of the other lanes.
    struct Interleaved : ReadOnly<uint16_t> {
        uint16_t others[warp - 1];
    };
    using Entry = const Interleaved;

    struct Turn {
        static constexpr uint32_t header = 2;
        Entry* entries;

        __device__ uint32_t compiled_rule() const { return entries[0] & 0xFF; }
        __device__ uint32_t watched_copies() const { return entries[0] >> 8; }
        __device__ uint32_t shape() const { return entries[1]; }
        __device__ Entry* row() const { return entries + header; }
    };

    uint32_t vertices = 0;
    /// The entries of a turn.
    uint32_t length = 0;
    const uint16_t* entries = nullptr;

    static bool can_hold(const SweepPlan& plan) {
        return std::max<size_t>({plan.restrictions.checks(), plan.restrictions.qubits(), plan.sweep.shapes}) <=
               UINT16_MAX;
    }

    /// `keep` takes a vector and returns its copy on the device.
    template <class Keep>
    static VertexTurns upload(const SweepPlan& plan, Keep& keep) {
        const SweepTables& tables = plan.sweep;
        VertexTurns turns{static_cast<uint32_t>(tables.sites.size())};
        for (const SweepStencil& stencil : tables.stencils) {
            const StencilRow<SweepStencil> row = tables.row(stencil);
            turns.length = std::max<uint32_t>(turns.length, Turn::header + row.neighbors() - row.future_edges);
        }
        std::vector<uint16_t> entries(turns.start(tables.directions, 0));
        std::vector<uint32_t> order(turns.vertices);
        for (uint32_t direction = 0; direction < tables.directions; ++direction) {
            const auto compiled_rule = [&](uint32_t vertex) {
                return plan.compiled_rules[direction * tables.shapes + tables.sites[vertex].shape];
            };
            std::iota(order.begin(), order.end(), 0);
            std::ranges::sort(order, {}, [&](uint32_t vertex) { return std::pair(compiled_rule(vertex), vertex); });
            for (uint32_t index = 0; index < turns.vertices; ++index) {
                const uint32_t vertex = order[index];
                const SweepSite& site = tables.sites[vertex];
                size_t place = turns.start(direction, index);
                const auto add = [&](uint32_t value) {
                    entries[std::exchange(place, place + warp)] = static_cast<uint16_t>(value);
                };
                add(compiled_rule(vertex) |
                    (plan.has_watch() ? plan.watch.vertices[direction * turns.vertices + vertex] << 8 : 0));
                add(site.shape);
                const StencilRow<SweepStencil> row = tables.row(tables.stencil(direction, vertex));
                for (const int32_t* offset = row.future_edges; offset != row.neighbors(); ++offset) {
                    add(*offset +
                        (row.faces() <= offset && offset < row.far_edges(0) ? site.face_base : site.edge_base));
                }
            }
        }
        turns.entries = keep(entries);
        return turns;
    }

    SITE_FUNCTION uint32_t start(uint32_t direction, uint32_t index) const {
        return (direction * ((vertices + warp - 1) / warp) + index / warp) * warp * length + index % warp;
    }
    __device__ Turn at(uint32_t direction, uint32_t index) const {
        return {reinterpret_cast<Entry*>(entries + start(direction, index))};
    }
};

}  // namespace chromasweep::gpu
