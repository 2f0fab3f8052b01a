// The GPU's streaming sweep step, and the kernels that pack its unfinished lanes into fewer words.
//
// A lane is one restricted syndrome of one shot: bit l % 32 of column l / 32.
#pragma once

#include "kernels/sites/score.h"
#include "kernels/sweep/sweep.h"

namespace chromasweep::gpu {

/// A value in global memory that no thread of the kernel writes. Its load need not wait for earlier stores.
template <class T>
struct ReadOnly {
    T value;
    SITE_FUNCTION operator T() const {
#ifdef __CUDA_ARCH__
        return __ldg(&value);
#else
        return value;
#endif
    }
};

/// A streaming step is two kernels, so that the order of threads cannot matter. A site of both is a vertex.
struct SweepStep {
    using Offset = const ReadOnly<int32_t>;

    SweepView sweep;
    bool trailing;
    Field<uint32_t> syndrome;
    Field<uint32_t> frames;
    /// From one kernel to the other: the lanes in which each vertex acts, and if there are any, its violated future
    /// edges.
    Field<uint32_t> acting;
    Field<uint32_t> violated;
    /// Unless null, only the vertices that are marked here write to the frames.
    const uint8_t* watched;
    /// For each column, the lanes in which some vertex acted. May be null.
    uint32_t* moved;

    template <class Action>
    SITE_FUNCTION void with_row(const SweepSite& site, Action action) const {
        auto* offsets = reinterpret_cast<Offset*>(sweep.offsets + sweep.stencils[site.shape].row);
        with_rule(sweep, site.shape,
                  [&]<class Rule>(const Rule& rule) { action(StencilRow<Rule, Offset>{rule, offsets}); });
    }

    template <class Rule, class Visit>
    SITE_FUNCTION static void for_future_edges(StencilRow<Rule, Offset> row, Visit visit) {
        UNROLLED
        for (int i = 0; i < Rule::most_edges; ++i) {
            if (i < row.counts.future_edges) visit(i, row.future_edges[i]);
        }
    }

    SITE_FUNCTION static Column<const ReadOnly<uint32_t>> read_only(Column<uint32_t> words) {
        return {reinterpret_cast<const ReadOnly<uint32_t>*>(words.data), words.stride};
    }
};

struct ReadVertex : SweepStep {
    SITE_FUNCTION void operator()(uint32_t vertex, uint32_t column) const {
        const SweepSite site = sweep.sites[vertex];
        uint32_t lanes = 0;
        with_row(site, [&]<class Rule>(StencilRow<Rule, Offset> row) {
            uint32_t edges[Rule::most_edges];
            lanes = read_edges(row, read_only(syndrome[column].from(site.edge_base)), trailing, edges);
            if (lanes != 0) {
                for_future_edges(row,
                                 [&](int i, int32_t edge) { violated[column].from(site.edge_base)[edge] = edges[i]; });
            }
        });
        acting[column][vertex] = lanes;
        if (moved && lanes != 0) raise_flags(moved[column], lanes);
    }
};

struct FlipVertex : SweepStep {
    SITE_FUNCTION void operator()(uint32_t vertex, uint32_t column) const {
        if (acting[column][vertex] == 0) return;
        const SweepSite site = sweep.sites[vertex];
        const bool keeps_frame = !watched || watched[vertex] != 0;
        with_row(site, [&]<class Rule>(StencilRow<Rule, Offset> row) {
            uint32_t edges[Rule::most_edges] = {};
            for_future_edges(
                row, [&](int i, int32_t edge) { edges[i] = read_only(violated[column].from(site.edge_base))[edge]; });
            flip_faces(edges, FlipTarget<Rule, uint32_t, Column<uint32_t>, Offset>{
                                  row, syndrome[column].from(site.edge_base), frames[column].from(site.face_base),
                                  keeps_frame});
        });
    }
};

/// Finds the lanes with a violated edge. A site is a run of edges.
struct FindViolated {
    static constexpr uint32_t run = 32;
    Field<uint32_t> syndrome;
    uint32_t* violated;

    SITE_FUNCTION void operator()(uint32_t site, uint32_t column) const {
        uint32_t lanes = 0;
        for (uint32_t edge = site * run; edge < (site + 1) * run && edge < syndrome.sites; ++edge) {
            lanes |= syndrome[column][edge];
        }
        raise_flags(violated[column], lanes);
    }
};

struct IsUnfinished {
    const uint32_t* violated;
    SITE_FUNCTION bool operator()(uint32_t lane) const { return violated[lane / 32] >> lane % 32 & 1; }
};

/// The batch's lanes that the working lanes stand for. Without a list they are the same.
struct Origins {
    const uint32_t* list;
    SITE_FUNCTION uint32_t operator()(uint32_t lane) const { return list ? list[lane] : lane; }
};

/// After a burst of steps: notes each shot's last step, and at the very end the timeouts. A site is a lane.
struct RecordBurst {
    Origins origins;
    uint32_t batch_lanes;
    Field<uint32_t> moved;  // A site is a step of the burst.
    uint32_t first_step;
    IsUnfinished is_violated;
    bool is_last;
    uint32_t* steps;
    Field<uint32_t> flags;

    __device__ void operator()(uint32_t lane, uint32_t /*column*/) const {
        const uint32_t shot = origins(lane) % batch_lanes;
        uint32_t taken = moved.sites;
        if (is_last && is_violated(lane)) {
            atomicOr(&flags[shot / 32][flag_timeout], 1U << shot % 32);
        } else {
            while (taken > 0 && !(moved[lane / 32][taken - 1] >> lane % 32 & 1)) --taken;
        }
        if (taken > 0) atomicMax(&steps[shot], first_step + taken);
    }
};

/// Lane i of `to` becomes lane kept[i] of `from`. A site is an edge.
struct GatherLanes {
    const uint32_t* kept;
    uint32_t count;
    Field<uint32_t> from;
    Field<uint32_t> to;

    SITE_FUNCTION void operator()(uint32_t edge, uint32_t column) const {
        uint32_t word = 0;
        for (uint32_t lane = column * 32; lane < column * 32 + 32 && lane < count; ++lane) {
            word |= (from[kept[lane] / 32][edge] >> kept[lane] % 32 & 1) << lane % 32;
        }
        to[column][edge] = word;
    }
};

/// Turns working lanes into their origins. A site is an entry of `kept`.
struct TraceOrigins {
    Origins origins;
    uint32_t* kept;

    SITE_FUNCTION void operator()(uint32_t index, uint32_t /*column*/) const { kept[index] = origins(kept[index]); }
};

/// Adds the faces that working lanes have flipped to the batch's frames. A site is a face.
struct ScatterLanes {
    Origins origins;
    Field<uint32_t> from;
    Field<uint32_t> to;

    SITE_FUNCTION void operator()(uint32_t face, uint32_t column) const {
        for (uint32_t lanes = from[column][face]; lanes != 0; lanes &= lanes - 1) {
            const uint32_t origin = origins(column * 32 + lowest_bit(lanes));
            toggle(to[origin / 32][face], 1U << origin % 32);
        }
    }
};

}  // namespace chromasweep::gpu
