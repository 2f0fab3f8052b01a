// One shot's sweep, step by step, as arrays.
#include "host/api/internals.h"
#include "host/decoders/engine_pool.h"
#include "host/decoders/reference_decoder.h"
#include "host/formats/records.h"
#include "lattices/refuse.h"
#include "python/bindings.h"

namespace chromasweep {

nb::tuple trace_sweep(const Decoder& decoder, const ByteRows& syndrome) {
    const EnginePool& pool = Internals::of(decoder);
    const Plan& plan = pool.plan();
    if (!plan.has_sweep()) refuse("only sweep and belief-sweep have steps to trace");
    const uint32_t checks = plan.code->checks.rows();
    if (syndrome.size() != record_bytes(checks)) refuse("expected one syndrome of {} bits", checks);

    const std::vector<Restriction>& parts = plan.restrictions.parts;
    const EngineOptions options = pool.options();
    ReferenceDecoder reference(plan, options);
    Bits lit;
    reference.on_step = [&](const std::vector<Bits>& syndromes) {
        for (const Restriction& part : parts)
            std::copy_n(&syndromes[part.copy][part.first_check], part.checks, std::back_inserter(lit));
    };
    without_gil([&] { reference.finish(unpack_bits({syndrome.data(), syndrome.size()}, 0, checks)); });

    const CellComplex& complex = *plan.restrictions.complex;
    const size_t dimension = complex.torus->dimension();
    std::vector<double> segments;
    std::vector<uint32_t> colors;
    for (const Restriction& part : parts) {
        for (uint32_t edge = part.first_check; edge < part.first_check + part.checks; ++edge) {
            const auto ends = complex.boundary[1][edge];
            const Point& start = complex.torus->coordinates()[complex.points[ends[0]]];
            const Point way = complex.displacement(ends[0], ends[1]);
            for (size_t i = 0; i < 2 * dimension; ++i)
                segments.push_back(start[i % dimension] + (i < dimension ? 0 : way[i % dimension]));
            colors.push_back(part.colors);
        }
    }
    const size_t edges = colors.size();
    return nb::make_tuple(as_array<uint8_t>(std::move(lit), {size_t{reference.steps} + 1, edges}),
                          as_array<double>(std::move(segments), {edges, 2, dimension}), as_array(std::move(colors)),
                          reference.status);
}

}  // namespace chromasweep
