// One shot of a local decoder, step by step, as arrays.
#include <cmath>

#include "host/api/internals.h"
#include "host/backends/engine_pool.h"
#include "kernels/automaton/automaton_plan.h"
#include "kernels/plan/records.h"
#include "kernels/plan/reference_decoder.h"
#include "kernels/sweep/sweep_plan.h"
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

/// Where the edges of a complex are drawn. Without coordinates, a vertex's heights in the first directions stand in.
class Drawing {
public:
    Drawing(const CellComplex& complex, const SweepDirections& directions)
        : complex_(complex), places_(complex.cells(0)) {
        for (uint32_t vertex = 0; complex.space && vertex < places_.size(); ++vertex) {
            places_[vertex] = complex.space->coordinates()[complex.points[vertex]];
        }
        if (!complex.space) {
            for (uint32_t axis = 0; axis < std::min(3U, directions.count()); ++axis) {
                const std::vector<double> heights = directions.heights(axis);
                for (uint32_t vertex = 0; vertex < places_.size(); ++vertex) places_[vertex][axis] = heights[vertex];
            }
        }
        for (uint32_t edge = 0; edge < complex.cells(1); ++edge) {
            const auto ends = complex.boundary[1][edge];
            if (complex.is_boundary(ends[0]) || complex.is_boundary(ends[1])) continue;
            const Point step = way(ends[0], ends[1]);
            stub_ += (std::sqrt(dot(step, step)) / 2 - stub_) / ++inner_edges_;
        }
    }

    /// An edge to a boundary is a stub that points outward, half as long as the others.
    std::array<Point, 2> segment(uint32_t edge) const {
        const auto ends = complex_.boundary[1][edge];
        const uint32_t from = ends[complex_.is_boundary(ends[0]) ? 1 : 0];
        const uint32_t to = complex_.across(edge, from);
        const Point step = way(from, to);
        const double scale = complex_.is_boundary(to) && dot(step, step) > 0 ? stub_ / std::sqrt(dot(step, step)) : 1;
        Point end = places_[from];
        for (int i = 0; i < max_dimension; ++i) end[i] += scale * step[i];
        return {places_[from], end};
    }

private:
    Point way(uint32_t from, uint32_t to) const {
        if (complex_.space) return complex_.displacement(from, to);
        Point step = places_[to];
        for (int i = 0; i < max_dimension; ++i) step[i] -= places_[from][i];
        return step;
    }

    const CellComplex& complex_;
    std::vector<Point> places_;
    double stub_ = 1;
    double inner_edges_ = 0;
};

/// A check that is an edge is drawn whole. Any other is a point.
std::array<Point, 2> segment_of(const AutomatonPlan& plan, uint32_t check) {
    const auto [middle, way] = plan.graph.place(SiteKind::check, check);
    std::array<Point, 2> ends{middle, middle};
    for (int i = 0; i < max_dimension && plan.restrictions.type == 2; ++i) {
        ends[0][i] -= way[i];
        ends[1][i] += way[i];
    }
    return ends;
}

/// `states` has each step's fields, by copy. A field's sites are those of one restriction after another.
nb::list fields_of(const AutomatonPlan& plan, const std::vector<std::vector<FieldValues>>& states) {
    nb::list fields;
    const size_t dimension = plan.graph.dimension();
    for (size_t index = 0; index < plan.program->fields.size(); ++index) {
        const FieldLayout& field = plan.program->fields[index];
        std::vector<std::pair<uint32_t, uint32_t>> sites;  // Copy and site.
        Indices colors, values;
        std::vector<double> positions;
        for (const Restriction& part : plan.restrictions.parts) {
            for (uint32_t site = 0; site < plan.graph.count(field.on); ++site) {
                const uint32_t check =
                    field.on == SiteKind::check ? site : plan.graph.lists(field.on, Link::checks).sites[site][0];
                if (check - part.first_check >= part.checks) continue;
                sites.emplace_back(part.copy, site);
                colors.push_back(part.colors);
                std::copy_n(plan.graph.place(field.on, site).first.begin(), dimension, std::back_inserter(positions));
            }
        }
        for (const std::vector<FieldValues>& state : states) {
            for (const auto& [copy, site] : sites) {
                std::copy_n(&state[copy][index][size_t{site} * field.entries()], field.entries(),
                            std::back_inserter(values));
            }
        }
        fields.append(nb::make_tuple(
            field.name,
            field.count == 0 ? as_array<uint32_t>(std::move(values), {states.size(), sites.size()})
                             : as_array<uint32_t>(std::move(values), {states.size(), sites.size(), field.count}),
            as_array<double>(std::move(positions), {sites.size(), dimension}), as_array(std::move(colors))));
    }
    return fields;
}

}  // namespace

nb::tuple trace_steps(const Decoder& decoder, const ByteRows& rounds, const ByteRows& erasures) {
    const EnginePool& pool = Internals::of(decoder);
    if (!pool.decoder().row->is_local) refuse("only local decoders have steps to trace: the sweeps and automata");
    EngineOptions options = pool.options();
    options.is_noisy = rounds.shape(0) > 1;
    const Plan& chosen = pool.plan().chosen_for(options);
    const auto* chain = dynamic_cast<const AutomatonThenPlan*>(&chosen);
    const RestrictionPlan& plan = chain ? *chain->first : *chosen.find<RestrictionPlan>();
    const auto* automaton = dynamic_cast<const AutomatonPlan*>(&plan);
    const uint32_t checks = plan.code->checks.rows();
    const uint32_t qubits = plan.code->qubits();
    const size_t cycles = rounds.shape(0);
    pool.check_cycles(cycles);
    if (rounds.shape(1) != record_bytes(checks) ||
        (erasures.size() > 0 && erasures.size() != cycles * record_bytes(qubits)))
        refuse("expected syndromes of {} bits, and erasures of {}", checks, qubits);
    const auto row = [](const ByteRows& rows, size_t cycle, size_t bits) {
        return rows.size() == 0 ? Bits{}
                                : unpack_bits({rows.data(), rows.size()}, cycle * record_bytes(bits) * 8, bits);
    };

    const std::vector<Restriction>& parts = plan.restrictions.parts;
    const ReferenceMaker make_reference = chosen.reference(options);
    const std::unique_ptr<ReferenceDecoder> reference = make_reference();
    const auto round = [&](size_t cycle) {
        return ShotRound{static_cast<uint32_t>(cycle), row(rounds, cycle, checks), row(erasures, cycle, qubits)};
    };
    std::vector<Indices> part_edges(parts.size());
    for (size_t i = 0; i < parts.size(); ++i) part_edges[i] = edges_of(plan.restrictions, parts[i]);
    for (size_t cycle = 0; cycle + 1 < cycles; ++cycle) reference->noisy_cycle(round(cycle));
    Bits violated;
    std::vector<std::vector<FieldValues>> states;
    options.on_step = [&](const std::vector<Bits>& syndromes, const std::vector<FieldValues>& fields) {
        states.push_back(fields);
        for (size_t i = 0; i < parts.size(); ++i) {
            for (uint32_t edge : part_edges[i]) violated.push_back(syndromes[parts[i].copy][edge]);
        }
    };
    const ShotResult result = without_gil([&] { return reference->result(*plan.code, round(cycles - 1)); });

    std::optional<Drawing> drawing;
    if (const auto* sweep = plan.find<SweepPlan>()) drawing.emplace(*plan.restrictions.complex, *sweep->sweep.compass);
    const size_t dimension = plan.code->lattice.dimension;
    std::vector<double> segments;
    std::vector<uint32_t> colors;
    for (size_t part = 0; part < parts.size(); ++part) {
        for (uint32_t edge : part_edges[part]) {
            for (const Point& end : drawing ? drawing->segment(edge) : segment_of(*automaton, edge))
                segments.insert(segments.end(), end.begin(), end.begin() + dimension);
            colors.push_back(parts[part].colors);
        }
    }
    const size_t edges = colors.size();
    return nb::make_tuple(as_array<uint8_t>(std::move(violated), {states.size(), edges}),
                          as_array<double>(std::move(segments), {edges, 2, dimension}), as_array(std::move(colors)),
                          result.status, automaton ? fields_of(*automaton, states) : nb::list());
}

}  // namespace chromasweep
