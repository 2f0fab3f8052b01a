// Runs a phase on one site, and records its walks, its questions about geometry and its gates.
#pragma once

#include "chromasweep/automaton.h"
#include "kernels/automaton/site_graph.h"

namespace chromasweep {

class CaseTracer : public std::enable_shared_from_this<CaseTracer> {
public:
    using Signal = GateBuilder::Signal;

    static Case trace(const automata::Phase& phase, const std::vector<FieldLayout>& fields, const SiteGraph& graph,
                      uint32_t site);

    CaseTracer(const std::vector<FieldLayout>& fields, const SiteGraph& graph, SiteKind kind, uint32_t site);

    /// Refuses a call after the phase has returned, or past the limit on gates.
    GateBuilder& gates();

private:
    friend class automata::Site;

    const Visit& visit(uint32_t number);
    /// Refuses a site of another kind.
    void require(uint32_t number, SiteKind kind, std::string_view what);
    std::vector<automata::Site> list(uint32_t from, Link link);
    automata::Site step(uint32_t from, Link link, uint32_t index);
    Signal read(const Port& port);
    /// The field's number. Refuses an unknown one, and an entry that it lacks.
    uint32_t field_at(uint32_t number, std::string_view name, uint32_t entry);
    Case finish();

    const std::vector<FieldLayout>& fields_;
    const SiteGraph& graph_;
    bool has_ended_ = false;
    GateBuilder gates_;

    std::vector<Visit> visits_;
    /// By visit.
    std::vector<SiteGraph::Reached> reached_;
    std::vector<uint32_t> lengths_, tosses_;
    std::map<std::tuple<uint32_t, Link, uint32_t>, uint32_t> steps_;

    std::vector<Port> inputs_;
    std::map<Port, Signal> read_, written_;
};

namespace automata {

/// The inside of values.
struct Arithmetic {
    using Bits = std::vector<GateBuilder::Signal>;

    /// Drops the bits that `most` does not need.
    static Value make(std::shared_ptr<CaseTracer> tracer, Bits bits, uint64_t most);
    /// As so many bits, the lowest first.
    static Bits bits(const Value& value, size_t count);
    /// That of the values which have one. Refuses values of two phases or sites.
    static std::shared_ptr<CaseTracer> tracer_of(const std::vector<Value>& values);
};

/// Whether the value is not zero.
Value truth_of(const Value& value);

}  // namespace automata

}  // namespace chromasweep
