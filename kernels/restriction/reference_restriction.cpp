#include "kernels/restriction/reference_restriction.h"

#include <algorithm>

#include "kernels/restriction/reference_descent.h"

namespace chromasweep {

ReferenceRestriction::ReferenceRestriction(const RestrictionPlan& plan, const EngineOptions& options)
    : frames(plan.restrictions.copies, Bits(plan.restrictions.qubits())),
      plan_(plan),
      options_(options),
      boundary_(plan.restrictions.complex->boundary[plan.restrictions.type]),
      sides_(plan.sides) {}

// The paper's Algorithm 1.
void ReferenceRestriction::finish(const ShotRound& round, ShotResult& result) {
    // For each C: ρ_C = TCdecoder(L_C*, π_C*(σ)).
    take_last(restrict(round.measured), round, result);

    // For each vertex v: τ_v = Lift(B_v, ρ|v). The correction is their sum.
    add_to(result.correction, lift());
    sides_.lift(frames, result.correction);
    if (plan_.descent_rounds > 0 && round.cycle == 0) result.correction = descended(result.correction, plan_, options_);
}

void ReferenceRestriction::noisy_cycle(const ShotRound& round) {
    take_noisy(restrict(round.measured), round);
    sides_.follow(frames);
}

uint64_t ReferenceRestriction::violated_checks(Bits error) const {
    uint64_t violated = 0;
    for (const Bits& copy : without_frames(restrict(plan_.code->checks.times(error))))
        violated += std::ranges::count(copy, 1);
    return violated;
}

std::vector<Bits> ReferenceRestriction::restrict(const Bits& syndrome) const {
    const Restrictions& restrictions = plan_.restrictions;
    std::vector<Bits> restricted(restrictions.copies, Bits(restrictions.checks()));
    for (uint32_t check = 0; check < syndrome.size(); ++check) {
        for (uint32_t target : restrictions.targets[check]) {
            restricted[target % Restrictions::copy_stride][target / Restrictions::copy_stride] = syndrome[check];
        }
    }
    return restricted;
}

std::vector<Bits> ReferenceRestriction::without_frames(std::vector<Bits> restricted) const {
    for (size_t copy = 0; copy < frames.size(); ++copy) {
        for (uint32_t face = 0; face < boundary_.rows(); ++face) {
            if (!frames[copy][face]) continue;
            for (uint32_t edge : boundary_[face]) restricted[copy][edge] ^= 1;
        }
    }
    return restricted;
}

Bits ReferenceRestriction::lift() const {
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
