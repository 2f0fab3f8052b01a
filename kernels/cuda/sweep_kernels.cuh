// The GPU's sweep step, and the kernels that pack its unfinished lanes into fewer words.
//
// A lane is one restricted syndrome of one shot: bit l % 32 of column l / 32.
#pragma once

#include <type_traits>

#include "kernels/sites/sweep.h"
#include "kernels/sites/verdict.h"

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

/// Reads `before` and flips `after`, which starts as its copy, so the order of threads cannot matter. `is_global` says
/// that `before` and the tables are in global memory.
template <bool is_global>
struct SweepStep {
    template <class T>
    using Read = const std::conditional_t<is_global, ReadOnly<T>, T>;

    SweepView sweep;
    bool trailing;
    Field<uint32_t> before;
    Field<uint32_t> after;
    Field<uint32_t> frames;
    /// For each column, the lanes in which some vertex acted. May be null.
    uint32_t* moved;

    SITE_FUNCTION void operator()(uint32_t vertex, uint32_t column) const {
        const SweepSite site = sweep.sites[vertex];
        auto* offsets = reinterpret_cast<Read<int32_t>*>(sweep.offsets + sweep.stencils[site.shape].row);
        const Column<Read<uint32_t>> edges{reinterpret_cast<Read<uint32_t>*>(&before[column][site.edge_base]),
                                           before.columns};
        with_rule(sweep, site.shape, [&]<class Rule>(const Rule& rule) {
            const StencilRow<Rule, Read<int32_t>> row{rule, offsets};
            uint32_t lit[Rule::most_edges];
            const uint32_t acting = read_edges(row, edges, trailing, lit);
            if (acting == 0) return;
            if (moved) raise_flags(moved[column], acting);
            flip_faces(lit, FlipTarget<Rule, uint32_t, Column<uint32_t>, Read<int32_t>>{
                                row, after[column].from(site.edge_base), frames[column].from(site.face_base)});
        });
    }
};

/// Finds the lanes with a lit edge. A site is a run of edges.
struct FindLit {
    static constexpr uint32_t run = 32;
    Field<uint32_t> syndrome;
    uint32_t* lit;

    SITE_FUNCTION void operator()(uint32_t site, uint32_t column) const {
        uint32_t lanes = 0;
        for (uint32_t edge = site * run; edge < (site + 1) * run && edge < syndrome.sites; ++edge) {
            lanes |= syndrome[column][edge];
        }
        raise_flags(lit[column], lanes);
    }
};

struct IsLit {
    const uint32_t* lit;
    SITE_FUNCTION bool operator()(uint32_t lane) const { return lit[lane / 32] >> lane % 32 & 1; }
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
    IsLit is_lit;
    bool is_last;
    uint32_t* steps;
    Field<uint32_t> flags;

    __device__ void operator()(uint32_t lane, uint32_t /*column*/) const {
        const uint32_t shot = origins(lane) % batch_lanes;
        uint32_t taken = moved.sites;
        if (is_last && is_lit(lane)) {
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
