#include "kernels/automaton/binding.h"

#include <algorithm>
#include <set>

#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

using Signal = GateBuilder::Signal;
using Step = Instruction::Kind;

/// Collects a routine's gates, reads and writes, and puts them in order.
class RoutineWriter {
public:
    Signal read(const Instruction& source) {
        sources_.push_back(source);
        return gates.add_input();
    }

    void write(const Instruction& target, Signal value) {
        if (value == 0 && target.kind != Step::store) return;
        targets_.push_back(target);
        values_.push_back(value);
    }

    /// A word is loaded when it is first needed, and written as soon as it is known, which keeps few of them alive.
    std::vector<Instruction> finish() const {
        const GateBuilder::Network network = gates.finish(values_);
        std::vector<Instruction> code{{Step::zero}};
        std::vector<uint32_t> value_of(1 + network.inputs.size() + network.gates.size());
        const auto value = [&](uint32_t wire) {
            if (wire != 0 && value_of[wire] == 0) {
                value_of[wire] = code.size();
                code.push_back(sources_[network.inputs[wire - 1]]);
            }
            return value_of[wire];
        };
        std::set<uint32_t> loaded;
        for (const Instruction& source : sources_) {
            if (source.kind == Step::load) loaded.insert(source.region);
        }
        std::vector<std::vector<size_t>> readers(value_of.size());
        std::vector<Instruction> last;
        const uint32_t last_look = last_gate_on_violated(network);
        for (size_t i = 0; i < targets_.size(); ++i)
            readers[std::max(network.outputs[i], targets_[i].region == change_region ? last_look : 0)].push_back(i);
        for (uint32_t wire = 0; wire < value_of.size(); ++wire) {
            if (wire > network.inputs.size()) {
                const auto& [table, wires] = network.gates[wire - 1 - network.inputs.size()];
                const Instruction gate{Step::gate, table, {value(wires[0]), value(wires[1]), value(wires[2])}};
                value_of[wire] = code.size();
                code.push_back(gate);
            }
            for (size_t i : readers[wire]) {
                Instruction target = targets_[i];
                target.operands[0] = value(network.outputs[i]);
                const bool follows_last = target.region == change_region && !last.empty();
                (loaded.contains(target.region) || follows_last ? last : code).push_back(target);
            }
        }
        code.insert(code.end(), last.begin(), last.end());
        return code;
    }

    GateBuilder gates;

private:
    uint32_t last_gate_on_violated(const GateBuilder::Network& network) const {
        const auto is_violated = [&](uint32_t wire) {
            if (wire == 0 || wire > network.inputs.size()) return false;
            const Instruction& source = sources_[network.inputs[wire - 1]];
            return source.kind == Step::load && source.region == violated_region;
        };
        uint32_t last = network.gates.size();
        while (last > 0 && std::ranges::none_of(network.gates[last - 1].wires, is_violated)) --last;
        return network.inputs.size() + last;
    }

    std::vector<Instruction> sources_, targets_;
    std::vector<Signal> values_;
};

Instruction word_at(Step kind, uint32_t entry, uint32_t region, uint32_t offset = 0) {
    return {.kind = kind, .entry = entry, .region = region, .offset = offset};
}

class PhaseBinder {
public:
    PhaseBinder(const TracedPhase& phase, std::span<const uint16_t> cases, const std::vector<FieldLayout>& fields,
                const SiteGraph& graph)
        : phase_(phase),
          cases_(cases),
          fields_(fields),
          graph_(graph),
          checks_of_(graph.lists(SiteKind::qubit, Link::checks).sites) {
        uint32_t read_from_others = 0, written = 0;
        for (const Case& traced : phase.cases) {
            std::vector<uint32_t>& visits = used_visits_.emplace_back(1, 0);
            const auto use = [&](uint32_t visit) {
                if (std::ranges::count(visits, visit) == 0) visits.push_back(visit);
            };
            for (const Port& port : traced.inputs) {
                use(port.visit);
                if (port.kind == Port::Kind::field && port.visit != 0) read_from_others |= 1U << port.which;
            }
            for (const auto& [port, wire] : traced.outputs) {
                use(port.visit);
                if (port.kind == Port::Kind::field) written |= 1U << port.which;
                bound_.flips |= port.kind == Port::Kind::flip;
            }
        }
        bound_.swaps = written & read_from_others;
    }

    BoundPhase bind() && {
        std::vector<uint8_t> flippers(checks_of_.rows());
        for_each_flip([&](uint32_t qubit) { flippers[qubit] = std::min(2, flippers[qubit] + 1); });
        are_flips_shared_ = std::ranges::count(flippers, 2) > 0;
        bind_sites(true);
        // The sites of a case may differ in which checks their qubits share. If they do too often, flips meet first.
        if (bound_.passes[0].size() > 4 * phase_.cases.size() + 16) {
            are_flips_shared_ = true;
            bind_sites(false);
        }
        if (are_flips_shared_) bind_flips(flippers);
        return std::move(bound_);
    }

private:
    template <class Action>
    void for_each_flip(Action action) {
        for (uint32_t site = 0; bound_.flips && site < cases_.size(); ++site) {
            const Case& traced = phase_.cases[cases_[site]];
            graph_.matches(traced, site, reached_);
            for (const auto& [port, wire] : traced.outputs) {
                if (port.kind == Port::Kind::flip) action(reached_[port.visit].site);
            }
        }
    }

    /// A row has the visits that the case uses, and then the checks of the qubits that only this site flips. A key is
    /// the case, and for each of those qubits the number of its checks and their entries.
    void bind_sites(bool may_give_up) {
        bound_.passes.assign(1, {});
        Pass& pass = bound_.passes[0];
        std::map<std::vector<uint32_t>, size_t> known;
        std::vector<uint32_t> key, row;
        for (uint32_t site = 0; site < cases_.size(); ++site) {
            const Case& traced = phase_.cases[cases_[site]];
            graph_.matches(traced, site, reached_);
            key.assign(1, cases_[site]);
            row.clear();
            for (uint32_t visit : used_visits_[key[0]]) row.push_back(reached_[visit].site);
            const auto visited = std::ssize(row);
            for (const auto& [port, wire] : traced.outputs) {
                if (port.kind != Port::Kind::flip || are_flips_shared_) continue;
                key.push_back(checks_of_[reached_[port.visit].site].size());
                for (uint32_t check : checks_of_[reached_[port.visit].site]) {
                    key.push_back(std::find(row.begin() + visited, row.end(), check) - row.begin());
                    if (key.back() == row.size()) row.push_back(check);
                }
            }
            const auto [place, is_new] = known.try_emplace(key, pass.size());
            if (is_new) pass.push_back({code_for(key), static_cast<uint32_t>(row.size()), {}});
            if (may_give_up && pass.size() > 4 * phase_.cases.size() + 16) return;
            Routine& routine = pass[place->second];
            if (routine.code.size() > 1) routine.rows.insert(routine.rows.end(), row.begin(), row.end());
        }
        std::erase_if(pass, [](const Routine& routine) { return routine.rows.empty(); });
    }

    std::vector<Instruction> code_for(std::span<const uint32_t> key) const {
        const Case& traced = phase_.cases[key[0]];
        const std::vector<uint32_t>& visits = used_visits_[key[0]];
        const auto entry_of = [&](const Port& port) -> uint32_t {
            return std::ranges::find(visits, port.visit) - visits.begin();
        };
        RoutineWriter writer;
        std::vector<Signal> wires{0};
        for (const Port& port : traced.inputs) {
            const uint32_t region = port.kind == Port::Kind::violated ? uint32_t{violated_region}
                                    : port.kind == Port::Kind::erased ? uint32_t{erased_region}
                                                                      : first_field_region + 2 * port.which;
            const bool is_coin = port.kind == Port::Kind::coin;
            wires.push_back(writer.read(word_at(is_coin ? Step::coin : Step::load, entry_of(port),
                                                is_coin ? port.which : region, port.detail)));
        }
        for (const auto& [table, from] : traced.gates)
            wires.push_back(writer.gates.gate(table, wires[from[0]], wires[from[1]], wires[from[2]]));

        const Signal active = writer.read({Step::active});
        std::set<std::pair<uint32_t, uint32_t>> written;
        std::map<uint32_t, Signal> changes;
        auto checks = key.begin() + 1;
        for (const auto& [port, wire] : traced.outputs) {
            if (port.kind == Port::Kind::field) {
                written.emplace(port.which, port.detail);
                writer.write(
                    word_at(Step::store, 0, first_field_region + 2 * port.which + (bound_.swaps >> port.which & 1),
                            port.detail),
                    wires[wire]);
            } else if (are_flips_shared_) {
                writer.write(word_at(Step::raise, entry_of(port), flips_region), wires[wire]);
            } else {
                const Signal flip = writer.gates.both(wires[wire], active);
                writer.write(word_at(Step::add, entry_of(port), frame_region), flip);
                for (uint32_t left = *checks++; left > 0; --left, ++checks)
                    changes[*checks] = writer.gates.parity(changes[*checks], flip);
            }
        }
        for (const auto& [entry, change] : changes) writer.write(word_at(Step::add, entry, change_region), change);
        // The other copy of a field must get the bits that stay, too.
        for (uint32_t field = 0; field < fields_.size(); ++field) {
            for (uint32_t bit = 0; bound_.swaps >> field & 1 && bit < fields_[field].all_bits(); ++bit) {
                const uint32_t region = first_field_region + 2 * field;
                if (!written.contains({field, bit})) {
                    writer.write(word_at(Step::store, 0, region + 1, bit),
                                 writer.read(word_at(Step::load, 0, region, bit)));
                }
            }
        }
        return writer.finish();
    }

    /// A row is a qubit and its checks.
    void bind_flips(std::span<const uint8_t> flippers) {
        Pass& pass = bound_.passes.emplace_back();
        for (uint32_t qubit = 0; qubit < flippers.size(); ++qubit) {
            if (flippers[qubit] == 0) continue;
            const uint32_t width = 1 + checks_of_[qubit].size();
            auto routine = std::ranges::find(pass, width, &Routine::width);
            if (routine == pass.end()) {
                RoutineWriter writer;
                const Signal wanted = writer.read(word_at(Step::load, 0, flips_region));
                const Signal flip = writer.gates.both(wanted, writer.read({Step::active}));
                writer.write(word_at(Step::store, 0, flips_region), 0);
                for (uint32_t entry = 0; entry < width; ++entry)
                    writer.write(word_at(Step::add, entry, entry == 0 ? frame_region : change_region), flip);
                routine = pass.insert(routine, {writer.finish(), width, {}});
            }
            routine->rows.push_back(qubit);
            routine->rows.insert(routine->rows.end(), checks_of_[qubit].begin(), checks_of_[qubit].end());
        }
    }

    const TracedPhase& phase_;
    const std::span<const uint16_t> cases_;
    const std::vector<FieldLayout>& fields_;
    const SiteGraph& graph_;
    const Csr& checks_of_;
    /// By case.
    std::vector<std::vector<uint32_t>> used_visits_;
    bool are_flips_shared_ = false;
    std::vector<SiteGraph::Reached> reached_;
    BoundPhase bound_;
};

}  // namespace

std::vector<uint16_t> find_cases(const TracedPhase& phase, const SiteGraph& graph,
                                 const std::function<void(uint32_t site)>& add) {
    std::vector<uint16_t> cases(graph.count(phase.on));
    std::vector<SiteGraph::Reached> reached;
    for (uint32_t site = 0; site < cases.size(); ++site) {
        const auto matches = [&](const Case& traced) { return graph.matches(traced, site, reached); };
        cases[site] = std::ranges::find_if(phase.cases, matches) - phase.cases.begin();
        if (cases[site] == phase.cases.size()) add(site);
    }
    return cases;
}

std::string describe_site(const SiteGraph& graph, SiteKind kind, uint32_t site) {
    std::vector<std::string> parts;
    for (Link link : {Link::checks, Link::qubits, Link::relations}) {
        if (!kind_after(kind, link)) continue;
        std::vector<std::string> offsets;
        while (const auto next = graph.follow(kind, {site, {}}, link, offsets.size())) {
            std::vector<double> way(next->offset.begin(), next->offset.begin() + graph.dimension());
            for (double& length : way) length /= offset_steps;
            offsets.push_back(fmt::format("({:.3g})", fmt::join(way, ", ")));
        }
        if (offsets.empty()) continue;
        parts.push_back(fmt::format("{} {}", offsets.size(), link_names[static_cast<size_t>(link)]));
        if (graph.has_coordinates()) {
            parts.back() +=
                fmt::format(" at {}{}", fmt::join(std::span(offsets).first(std::min<size_t>(8, offsets.size())), ", "),
                            offsets.size() > 8 ? ", ..." : "");
        }
    }
    const int color = graph.color(kind, site);
    return fmt::format("a {}{} with {}{}", site_kind_names[static_cast<size_t>(kind)],
                       color == no_color ? "" : fmt::format(" of color {}", color), fmt::join(parts, " and "),
                       graph.has_coordinates() ? "" : ", on a lattice without coordinates");
}

BoundPhase bind_phase(const TracedPhase& phase, std::span<const uint16_t> cases, const std::vector<FieldLayout>& fields,
                      const SiteGraph& graph) {
    return PhaseBinder(phase, cases, fields, graph).bind();
}

}  // namespace chromasweep
