#include "host/automata/case_tracer.h"

#include <algorithm>
#include <cmath>

#include "host/support/names.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

Case CaseTracer::trace(const automata::Phase& phase, const std::vector<FieldLayout>& fields, const SiteGraph& graph,
                       uint32_t site) {
    const auto tracer = std::make_shared<CaseTracer>(fields, graph, static_cast<SiteKind>(phase.on), site);
    // A site that outlives the phase must not reach the graph.
    const std::shared_ptr<void> guard(nullptr, [&](void* /*nothing*/) { tracer->has_ended_ = true; });
    phase.act({tracer, 0});
    return tracer->finish();
}

CaseTracer::CaseTracer(const std::vector<FieldLayout>& fields, const SiteGraph& graph, SiteKind kind, uint32_t site)
    : fields_(fields), graph_(graph), visits_{{.kind = kind}}, reached_{{site, {}}}, lengths_{0}, tosses_{0} {}

GateBuilder& CaseTracer::gates() {
    if (has_ended_) refuse("a site or value was kept after its phase had returned; keep state in a field");
    if (gates_.size() > max_gates) refuse("the phase has more than {} gates at one site, the limit", max_gates);
    return gates_;
}

const Visit& CaseTracer::visit(uint32_t number) {
    gates();
    return visits_[number];
}

void CaseTracer::require(uint32_t number, SiteKind kind, std::string_view what) {
    if (visit(number).kind == kind) return;
    refuse("only a {} has `{}`, and this is a {}", site_kind_names[static_cast<size_t>(kind)], what,
           site_kind_names[static_cast<size_t>(visits_[number].kind)]);
}

automata::Site CaseTracer::step(uint32_t from, Link link, uint32_t index) {
    const auto known = steps_.find({from, link, index});
    if (known != steps_.end()) return {shared_from_this(), known->second};
    if (lengths_[from] == max_walk)
        refuse("a walk has more than {} steps, the limit; pass on what is far away in a field", max_walk);
    if (visits_.size() == max_visits)
        refuse("the phase reaches more than {} sites, the limit; a site counts once for each walk to it", max_visits);
    const SiteKind kind = visits_[from].kind;
    reached_.push_back(graph_.follow(kind, reached_[from], link, index).value_or(SiteGraph::Reached{}));
    visits_.push_back({from, link, index, kind_after(kind, link).value_or(kind)});
    lengths_.push_back(lengths_[from] + 1);
    tosses_.push_back(0);
    return {shared_from_this(), steps_[{from, link, index}] = visits_.size() - 1};
}

std::vector<automata::Site> CaseTracer::list(uint32_t from, Link link) {
    const SiteKind kind = visit(from).kind;
    if (!kind_after(kind, link)) {
        refuse("a {} has no `{}`, but {}", site_kind_names[static_cast<size_t>(kind)],
               link_names[static_cast<size_t>(link)],
               kind == SiteKind::check ? "`neighbors`, `qubits` and `relations`" : "`checks`");
    }
    const uint32_t count = graph_.lists(kind, link).sites[reached_[from].site].size();
    visits_[from].counts[static_cast<size_t>(link)] = count;
    std::vector<automata::Site> sites;
    while (sites.size() < count) sites.push_back(step(from, link, sites.size()));
    return sites;
}

CaseTracer::Signal CaseTracer::read(const Port& port) {
    const auto [place, is_new] = read_.try_emplace(port);
    if (is_new) {
        place->second = gates().add_input();
        inputs_.push_back(port);
    }
    return place->second;
}

uint32_t CaseTracer::field_at(uint32_t number, std::string_view name, uint32_t entry) {
    const SiteKind kind = visit(number).kind;
    const auto field = std::ranges::find(fields_, name, &FieldLayout::name);
    if (field == fields_.end() || field->on != kind) {
        std::vector<std::string_view> names;
        for (const FieldLayout& other : fields_) {
            if (other.on == kind) names.push_back(other.name);
        }
        const std::string_view site = site_kind_names[static_cast<size_t>(kind)];
        refuse("a {} has no field {}; the automaton gives {}s {}", site, in_quotes(name), site,
               names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", ")));
    }
    if (entry >= field->entries())
        refuse("the field \"{}\" has no entry {}, but only {}", name, entry, field->entries());
    return field - fields_.begin();
}

/// Leaves out what no output depends on, and the visits that then have no part.
Case CaseTracer::finish() {
    std::erase_if(written_, [](const auto& item) { return item.first.kind == Port::Kind::flip && item.second == 0; });
    std::vector<Signal> signals;
    signals.reserve(written_.size());
    for (const auto& [port, signal] : written_) signals.push_back(signal);
    GateBuilder::Network network = gates().finish(signals);
    Case traced{{}, {}, std::move(network.gates), {}};
    for (uint32_t input : network.inputs) traced.inputs.push_back(inputs_[input]);
    for (const auto& [port, signal] : written_)
        traced.outputs.emplace_back(port, network.outputs[traced.outputs.size()]);

    std::vector<bool> is_needed(visits_.size());
    for (const Port& port : traced.inputs) is_needed[port.visit] = true;
    for (const auto& [port, wire] : traced.outputs) is_needed[port.visit] = true;
    for (size_t number = visits_.size(); number-- > 0;) {
        const Visit& own = visits_[number];
        const bool has_answers =
            own.color || own.offset || !own.identities.empty() || own.counts != decltype(own.counts){};
        if (number > 0 && !is_needed[number] && !has_answers) continue;
        is_needed[number] = is_needed[own.from] = true;
        for (const auto& [earlier, is_same] : own.identities) is_needed[earlier] = true;
    }
    std::vector<uint32_t> number_of(visits_.size());
    for (size_t number = 0; number < visits_.size(); ++number) {
        if (!is_needed[number]) continue;
        number_of[number] = traced.visits.size();
        Visit& kept = traced.visits.emplace_back(visits_[number]);
        kept.from = number_of[kept.from];
        for (auto& [earlier, is_same] : kept.identities) earlier = number_of[earlier];
    }
    for (Port& port : traced.inputs) port.visit = number_of[port.visit];
    for (auto& [port, wire] : traced.outputs) port.visit = number_of[port.visit];
    return traced;
}

namespace automata {

std::vector<Site> Site::checks() const {
    return tracer_->list(visit_, Link::checks);
}

std::vector<Site> Site::qubits() const {
    return tracer_->list(visit_, Link::qubits);
}

std::vector<Site> Site::relations() const {
    return tracer_->list(visit_, Link::relations);
}

std::vector<Site> Site::neighbors() const {
    return tracer_->list(visit_, Link::neighbors);
}

Site Site::qubit() const {
    const Visit& own = tracer_->visit(visit_);
    if (visit_ == 0 || own.link != Link::neighbors)
        refuse("only one of a check's `neighbors` has `qubit`, the qubit between the two");
    return tracer_->step(own.from, Link::between, own.index);
}

On Site::kind() const {
    return static_cast<On>(tracer_->visit(visit_).kind);
}

std::vector<double> Site::offset() const {
    tracer_->gates();
    if (!tracer_->graph_.has_coordinates())
        refuse("this lattice has no coordinates, so its sites have no offsets; give \"coordinates\" in its file");
    const SiteOffset& steps = tracer_->reached_[visit_].offset;
    tracer_->visits_[visit_].offset = steps;
    std::vector<double> way(steps.begin(), steps.begin() + tracer_->graph_.dimension());
    for (double& length : way) length /= offset_steps;
    return way;
}

std::optional<int> Site::color() const {
    const SiteKind own = tracer_->visit(visit_).kind;
    const int color = tracer_->graph_.color(own, tracer_->reached_[visit_].site);
    tracer_->visits_[visit_].color = color;
    return color == no_color ? std::nullopt : std::optional(color);
}

/// Offsets tell most sites apart, and are one question for each site and not for each pair. On a torus so small that
/// two walks meet around it, their ends count as two sites, as they would on a larger one.
bool Site::operator==(const Site& other) const {
    if (tracer_ != other.tracer_ || kind() != other.kind()) return false;
    if (visit_ == other.visit_) return true;
    if (tracer_->graph_.has_coordinates() && offset() != other.offset()) return false;
    const std::pair answer(std::min(visit_, other.visit_),
                           tracer_->reached_[visit_].site == tracer_->reached_[other.visit_].site);
    auto& answers = tracer_->visits_[std::max(visit_, other.visit_)].identities;
    if (std::ranges::count(answers, answer) == 0) answers.push_back(answer);
    return answer.second;
}

Value Site::violated() const {
    tracer_->require(visit_, SiteKind::check, "violated");
    return Arithmetic::make(tracer_, {tracer_->read({Port::Kind::violated, visit_})}, 1);
}

Value Site::erased() const {
    tracer_->require(visit_, SiteKind::qubit, "erased");
    return Arithmetic::make(tracer_, {tracer_->read({Port::Kind::erased, visit_})}, 1);
}

Value Site::coin(double p) const {
    tracer_->gates();
    if (!(p >= 0 && p <= 1)) refuse("a coin's probability is {}, but must be 0 to 1", p);
    const uint32_t toss = tracer_->tosses_[visit_]++;
    if (toss >= max_coins) refuse("a site tosses more than {} coins in one phase, the limit", max_coins);
    const int64_t threshold = std::llround(std::ldexp(p, 32));
    const bool is_sure = threshold == 0 || threshold > UINT32_MAX;
    return Arithmetic::make(
        tracer_,
        {is_sure ? uint32_t{threshold > 0}
                 : tracer_->read({Port::Kind::coin, visit_, toss, static_cast<uint32_t>(threshold)})},
        1);
}

void Site::flip(const Value& condition) const {
    tracer_->require(visit_, SiteKind::qubit, "flip");
    Arithmetic::tracer_of({condition, Arithmetic::make(tracer_, {}, 0)});
    uint32_t& flips = tracer_->written_[{Port::Kind::flip, visit_}];
    flips = tracer_->gates().either(flips, Arithmetic::bits(truth_of(condition), 1)[0]);
}

Value Site::get(std::string_view field, uint32_t entry) const {
    const uint32_t number = tracer_->field_at(visit_, field, entry), count = tracer_->fields_[number].bits;
    Arithmetic::Bits bits;
    for (uint32_t bit = 0; bit < count; ++bit)
        bits.push_back(tracer_->read({Port::Kind::field, visit_, number, entry * count + bit}));
    return Arithmetic::make(tracer_, bits, (uint64_t{1} << count) - 1);
}

void Site::set(std::string_view field, uint32_t entry, const Value& value) const {
    const uint32_t number = tracer_->field_at(visit_, field, entry), count = tracer_->fields_[number].bits;
    if (visit_ != 0) {
        refuse(
            "a phase writes only the fields of its own site, and this \"{}\" is another's; let that site read this one "
            "instead",
            field);
    }
    Arithmetic::tracer_of({value, Arithmetic::make(tracer_, {}, 0)});
    const uint32_t overflows = Arithmetic::bits(truth_of(value >> count), 1)[0];
    const Arithmetic::Bits bits = Arithmetic::bits(value, count);
    for (uint32_t bit = 0; bit < count; ++bit) {
        tracer_->written_[{Port::Kind::field, 0, number, entry * count + bit}] =
            tracer_->gates().either(bits[bit], overflows);
    }
}

}  // namespace automata

}  // namespace chromasweep
