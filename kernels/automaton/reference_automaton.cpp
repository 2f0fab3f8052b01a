// An automaton for one shot. It walks each site's case and evaluates its gates, and knows nothing of routines.
#include <algorithm>

#include "kernels/automaton/automaton_plan.h"
#include "kernels/automaton/coin.h"
#include "kernels/restriction/reference_restriction.h"

namespace chromasweep {
namespace {

class ReferenceAutomaton final : public ReferenceRestriction {
public:
    ReferenceAutomaton(const AutomatonPlan& plan, const EngineOptions& options)
        : ReferenceRestriction(plan, options), own_(plan), program_(*plan.program), fields_(frames.size()) {
        for (FieldValues& copy : fields_) {
            for (const FieldLayout& field : program_.fields)
                copy.emplace_back(size_t{plan.graph.count(field.on)} * field.entries(), field.initial);
        }
    }

    void take_noisy(const std::vector<Bits>& restricted, const ShotRound& round) override {
        erased_ = round.erased;
        std::vector<Bits> violated = without_frames(restricted);
        for (uint32_t step = 0; step < own_.schedule.steps_per_cycle; ++step, ++steps_) {
            for (size_t copy = 0; copy < frames.size(); ++copy)
                take_step(own_.schedule.direction_in_cycle(cycles_), copy, violated[copy]);
        }
        ++cycles_;
    }

    void take_last(const std::vector<Bits>& restricted, const ShotRound& round, ShotResult& result) override {
        erased_ = round.erased;
        for (std::vector<Bits> violated = without_frames(restricted);; ++result.steps, ++steps_) {
            if (options_.on_step) options_.on_step(violated, fields_);
            if (std::ranges::all_of(violated, is_zero)) return;
            if (result.steps == own_.schedule.max_steps) break;
            for (size_t copy = 0; copy < frames.size(); ++copy) {
                if (!is_zero(violated[copy]))
                    take_step(own_.schedule.direction_at_step(result.steps), copy, violated[copy]);
            }
        }
        result.status = status_timeout;
    }

private:
    void take_step(uint32_t list, size_t copy, Bits& violated) {
        options_.check_stop();
        std::vector<SiteGraph::Reached> reached;
        Bits wires;
        for (uint32_t place = 0; place < program_.steps[list].size(); ++place) {
            const uint32_t phase = program_.steps[list][place];
            const FieldValues before = fields_[copy];
            Bits flips(frames[copy].size());
            for (uint32_t site = 0; site < own_.cases[phase].size(); ++site) {
                const Case& traced = program_.phases[phase].cases[own_.cases[phase][site]];
                own_.graph.matches(traced, site, reached);
                wires.assign(1, 0);
                for (const Port& port : traced.inputs)
                    wires.push_back(read(port, reached[port.visit].site, violated, before, place) ? 1 : 0);
                for (const auto& [table, from] : traced.gates)
                    wires.push_back(table >> (wires[from[0]] + 2 * wires[from[1]] + 4 * wires[from[2]]) & 1);
                for (const auto& [port, wire] : traced.outputs) {
                    if (port.kind == Port::Kind::flip) {
                        flips[reached[port.visit].site] |= wires[wire];
                    } else {
                        const auto [index, bit] = place_of(port, site);
                        uint32_t& value = fields_[copy][port.which][index];
                        value = (value & ~(1U << bit)) | uint32_t{wires[wire]} << bit;
                    }
                }
            }
            add_to(frames[copy], flips);
            for (uint32_t qubit = 0; qubit < flips.size(); ++qubit) {
                for (uint32_t check : boundary_[qubit]) violated[check] ^= flips[qubit];
            }
        }
    }

    bool read(const Port& port, uint32_t site, const Bits& violated, const FieldValues& fields, uint32_t place) const {
        if (port.kind == Port::Kind::violated) return violated[site] != 0;
        if (port.kind == Port::Kind::coin)
            return scalar::toss_coin(scalar::coin_key(steps_, place), site, port.which, port.detail);
        if (port.kind == Port::Kind::erased) {
            return !erased_.empty() &&
                   std::ranges::any_of(own_.physical[site], [&](uint32_t qubit) { return erased_[qubit] != 0; });
        }
        const auto [index, bit] = place_of(port, site);
        return (fields[port.which][index] >> bit & 1) != 0;
    }

    /// Of a field's bit: the value that has it, and its place in that.
    std::pair<size_t, uint32_t> place_of(const Port& port, size_t site) const {
        const FieldLayout& field = program_.fields[port.which];
        return {site * field.entries() + port.detail / field.bits, port.detail % field.bits};
    }

    const AutomatonPlan& own_;
    const AutomatonProgram& program_;
    /// For each copy.
    std::vector<FieldValues> fields_;
    Bits erased_;
    uint32_t cycles_ = 0;
    uint64_t steps_ = 0;
};

class ReferenceAutomatonThen final : public ReferencePredecoder {
public:
    ReferenceAutomatonThen(const AutomatonPlan& plan, const EngineOptions& options,
                           std::unique_ptr<ReferenceDecoder> next)
        : ReferencePredecoder(*plan.code, std::move(next)), automaton_(plan, options) {}

    void take(const ShotRound& round, bool is_last) override {
        ShotResult ignored;
        is_last ? automaton_.take_last({round.measured}, round, ignored)
                : automaton_.take_noisy({round.measured}, round);
    }

    Bits correction() const override { return automaton_.frames[0]; }

private:
    ReferenceAutomaton automaton_;
};

}  // namespace

ReferenceMaker AutomatonPlan::reference(const EngineOptions& options) const {
    return [this, &options] { return std::make_unique<ReferenceAutomaton>(*this, options); };
}

ReferenceMaker AutomatonThenPlan::reference(const EngineOptions& options) const {
    const auto untraced = std::make_shared<EngineOptions>(options);
    untraced->on_step = nullptr;
    return [this, &options, untraced, make_next = next->reference(*untraced)] {
        return std::make_unique<ReferenceAutomatonThen>(*first, options, make_next());
    };
}

}  // namespace chromasweep
