#include "kernels/restriction/reference_restriction.h"

#include <algorithm>

#include "kernels/restriction/reference_descent.h"

namespace chromasweep {

ReferenceDecoder::ReferenceDecoder(const Plan& plan, const EngineOptions& options)
    : frames(plan.restrictions.copies, Bits(plan.restrictions.qubits())),
      correction(plan.code->qubits()),
      plan_(plan),
      options_(options),
      boundary_(plan.restrictions.complex->boundary[plan.restrictions.type]),
      belief_(plan, options.settings.belief),
      sides_(plan.sides) {}

// The paper's Algorithm 1.
void ReferenceDecoder::finish(const Bits& syndrome, const Bits& erased) {
    note(erased);
    // Belief-sweep first flips the qubits that it believes wrong, and decodes what is left.
    Bits rest = syndrome;
    if (plan_.has_belief()) {
        belief_.iterate(syndrome, erased, true);
        correction = belief_.believed();
        add_to(rest, plan_.code->checks.times(correction));
    }

    // For each C: ρ_C = TCdecoder(L_C*, π_C*(σ)).
    const std::vector<Bits> restricted_syndromes = restrict(rest);
    if (plan_.has_sweep()) {
        if (!sweep_until_clean(restricted_syndromes)) status = status_timeout;
    } else {
        history_.push_back(restricted_syndromes);
        if (!decode_history()) status = status_invalid;
    }

    // For each vertex v: τ_v = Lift(B_v, ρ|v). The correction is their sum.
    add_to(correction, lift());
    sides_.lift(frames, correction);
    if (options_.settings.descent > 0 && cycle_ == 0) correction = descended(correction, plan_.descent, options_);

    if (status == status_ok && plan_.code->checks.times(correction) != syndrome) status = status_invalid;
    if (status != status_ok) std::ranges::fill(correction, 0);
}

void ReferenceDecoder::noisy_cycle(const Bits& measured, const Bits& erased) {
    note(erased);
    const SweepSettings& sweep = options_.settings.sweep;
    if (plan_.has_belief()) {
        belief_.iterate(measured, erased, false);
    } else if (plan_.has_sweep()) {
        std::vector<Bits> syndromes = without_frames(restrict(measured));
        for (uint32_t step = 0; step < sweep.steps_per_cycle; ++step) {
            sweep_step(syndromes, sweep.direction_in_cycle(cycle_));
        }
        sides_.follow(frames);
    } else {
        history_.push_back(restrict(measured));
    }
    ++cycle_;
}

uint64_t ReferenceDecoder::violated_checks(Bits error) const {
    if (plan_.has_belief()) add_to(error, belief_.believed());
    const Bits syndrome = plan_.code->checks.times(error);
    uint64_t violated = 0;
    for (const Bits& copy : plan_.has_belief() ? std::vector<Bits>{syndrome} : without_frames(restrict(syndrome)))
        violated += std::ranges::count(copy, 1);
    return violated;
}

void ReferenceDecoder::note(const Bits& erased) {
    if (erased.empty() || plan_.has_sweep()) return;
    erasures_.resize(1);
    for (uint32_t qubit = 0; qubit < erased.size(); ++qubit) {
        if (erased[qubit]) erasures_[0].push_back(cycle_ * plan_.code->qubits() + qubit);
    }
}

std::vector<Bits> ReferenceDecoder::restrict(const Bits& syndrome) const {
    const Restrictions& restrictions = plan_.restrictions;
    std::vector<Bits> restricted(restrictions.copies, Bits(restrictions.checks()));
    for (uint32_t check = 0; check < syndrome.size(); ++check) {
        for (uint32_t target : restrictions.targets[check]) {
            restricted[target % Restrictions::copy_stride][target / Restrictions::copy_stride] = syndrome[check];
        }
    }
    return restricted;
}

/// σ_C + ∂ρ_C.
std::vector<Bits> ReferenceDecoder::without_frames(std::vector<Bits> restricted) const {
    for (size_t copy = 0; copy < frames.size(); ++copy) {
        for (uint32_t face = 0; face < boundary_.rows(); ++face) {
            if (!frames[copy][face]) continue;
            for (uint32_t edge : boundary_[face]) restricted[copy][edge] ^= 1;
        }
    }
    return restricted;
}

void ReferenceDecoder::sweep_step(std::vector<Bits>& syndromes, uint32_t direction) {
    options_.check_stop();
    const SweepTables& tables = plan_.sweep;
    for (size_t copy = 0; copy < frames.size(); ++copy) {
        const Bits before = syndromes[copy];
        for (uint32_t vertex = 0; vertex < tables.sites.size(); ++vertex) {
            const SweepSite& site = tables.sites[vertex];
            const SweepStencil& stencil = tables.stencil(direction, vertex);
            const StencilRow<SweepStencil> row = tables.row(stencil);
            const std::span past(row.past_edges(), stencil.past_edges);
            const auto is_violated = [&](int32_t edge) { return before[site.edge_base + edge] != 0; };

            uint32_t violated = 0;
            for (int i = 0; i < stencil.future_edges; ++i)
                violated |= (is_violated(row.future_edges[i]) ? 1U : 0U) << i;
            if (violated == 0 || (options_.settings.sweep.trailing && std::ranges::any_of(past, is_violated))) continue;
            for (int i = 0; i < stencil.faces; ++i) {
                if (!(tables.table(stencil)[violated] >> i & 1)) continue;
                const uint32_t face = site.face_base + row.faces()[i];
                frames[copy][face] ^= 1;
                for (uint32_t edge : boundary_[face]) syndromes[copy][edge] ^= 1;
            }
        }
    }
}

bool ReferenceDecoder::sweep_until_clean(const std::vector<Bits>& restricted) {
    const SweepSettings& sweep = options_.settings.sweep;
    for (std::vector<Bits> syndromes = without_frames(restricted);; ++steps) {
        if (on_step) on_step(syndromes);
        if (std::ranges::all_of(syndromes, is_zero)) return true;
        if (steps == sweep.max_steps) return false;
        sweep_step(syndromes, sweep.direction_at_step(steps));
    }
}

bool ReferenceDecoder::decode_history() {
    const auto cycles = static_cast<uint32_t>(history_.size());
    for (size_t index = 0; index < plan_.restrictions.parts.size(); ++index) {
        const Restriction& part = plan_.restrictions.parts[index];
        Indices events;
        for (uint32_t cycle = 0; cycle < cycles; ++cycle) {
            for (uint32_t check = 0; check < part.checks; ++check) {
                const auto value = [&](uint32_t when) { return history_[when][part.copy][part.first_check + check]; };
                if (value(cycle) != (cycle == 0 ? 0 : value(cycle - 1))) events.push_back(cycle * part.checks + check);
            }
        }
        std::optional<Indices> flips;
        options_.toric_decoder(index, cycles, {&events, 1}, erasures_, {&flips, 1}, {&weight, 1});
        if (!flips) return false;
        for (uint32_t qubit : *flips) frames[part.copy][part.first_qubit + qubit] ^= 1;
    }
    return true;
}

Bits ReferenceDecoder::lift() const {
    Bits lifted(plan_.code->qubits());
    for (const LiftSite& site : plan_.lift.sites) {
        uint8_t sum = 0;
        for (uint32_t index = site.first_step; index < site.end_step; ++index) {
            const LiftStep& step = plan_.lift.steps[index];
            for (size_t copy = 0; copy < frames.size(); ++copy) {
                if (site.copies >> copy & 1) sum ^= frames[copy][site.input_base + step.input];
            }
            if (step.output != LiftStep::no_output) lifted[site.qubit_base + step.output] ^= sum;
        }
    }
    return lifted;
}

}  // namespace chromasweep
