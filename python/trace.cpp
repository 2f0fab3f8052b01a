// One shot's sweep, step by step, as arrays.
#include "host/api/internals.h"
#include "host/backends/engine_pool.h"
#include "host/formats/records.h"
#include "host/reference/reference_decoder.h"
#include "lattices/base/refuse.h"
#include "python/bindings.h"

namespace chromasweep {
namespace {

/// A restriction's edges in the order of the code's checks, which is the order that users know.
Indices edges_of(const Restrictions& restrictions, const Restriction& part) {
    Indices edges;
    for (uint32_t check = 0; check < restrictions.targets.rows(); ++check) {
        for (uint32_t target : restrictions.targets[check]) {
            const uint32_t edge = target / Restrictions::copy_stride;
            if (edge < part.first_check || edge >= part.first_check + part.checks) continue;
            edges.push_back(edge);
            break;
        }
    }
    return edges;
}

}  // namespace

nb::tuple trace_sweep(const Decoder& decoder, const ByteRows& syndrome) {
    const EnginePool& pool = Internals::of(decoder);
    const Plan& plan = pool.plan();
    if (!plan.has_sweep()) refuse("only sweep and belief-sweep have steps to trace");
    const uint32_t checks = plan.code->checks.rows();
    if (syndrome.size() != record_bytes(checks)) refuse("expected one syndrome of {} bits", checks);

    const std::vector<Restriction>& parts = plan.restrictions.parts;
    const EngineOptions options = pool.options();
    ReferenceDecoder reference(plan, options);
    std::vector<Indices> part_edges(parts.size());
    for (size_t i = 0; i < parts.size(); ++i) part_edges[i] = edges_of(plan.restrictions, parts[i]);
    Bits lit;
    reference.on_step = [&](const std::vector<Bits>& syndromes) {
        for (size_t i = 0; i < parts.size(); ++i) {
            for (uint32_t edge : part_edges[i]) lit.push_back(syndromes[parts[i].copy][edge]);
        }
    };
    without_gil([&] { reference.finish(unpack_bits({syndrome.data(), syndrome.size()}, 0, checks)); });

    const CellComplex& complex = *plan.restrictions.complex;
    const size_t dimension = complex.space->dimension();
    std::vector<double> segments;
    std::vector<uint32_t> colors;
    for (size_t part = 0; part < parts.size(); ++part) {
        for (uint32_t edge : part_edges[part]) {
            const auto ends = complex.boundary[1][edge];
            const Point& start = complex.space->coordinates()[complex.points[ends[0]]];
            const Point way = complex.displacement(ends[0], ends[1]);
            for (size_t i = 0; i < 2 * dimension; ++i) {
                segments.push_back(start[i % dimension] + (i < dimension ? 0 : way[i % dimension]));
            }
            colors.push_back(parts[part].colors);
        }
    }
    const size_t edges = colors.size();
    return nb::make_tuple(as_array<uint8_t>(std::move(lit), {size_t{reference.steps} + 1, edges}),
                          as_array<double>(std::move(segments), {edges, 2, dimension}), as_array(std::move(colors)),
                          reference.status);
}

}  // namespace chromasweep
