// The kinds of plan, and how each becomes a decoder on a Device. This is the one place in the kernels that asks which
// decoder runs. On the CPU it begins the target, and the file that includes it must end that.
#pragma once

#include "kernels/automaton/automaton_plan.h"
#include "kernels/belief/belief_plan.h"
#include "kernels/host_decoder/host_decoder_plan.h"
#include "kernels/sweep/sweep_plan.h"

#ifdef __CUDACC__
#include "kernels/automaton/cuda/cuda_automaton.cuh"
#include "kernels/belief/cuda/cuda_belief.cuh"
#include "kernels/restriction/cuda/counting_kernels.cuh"
#include "kernels/sweep/cuda/cuda_sweep.cuh"
#else
#include "kernels/cpu/begin_target.h"
#endif

#include "kernels/restriction/restriction_decoder.h"

namespace chromasweep::CHROMASWEEP_TARGET {

#ifndef __CUDACC__
// Each is compiled in its decoder's folder.
std::unique_ptr<ToricStage<SimdWord>> make_stage(const Context& context, const SweepPlan& plan);
std::unique_ptr<Predecoder<SimdWord>> make_stage(const Context& context, const BeliefPlan& plan);
std::unique_ptr<ToricStage<SimdWord>> make_stage(const Context& context, const HostDecoderPlan& plan);
std::unique_ptr<ToricStage<SimdWord>> make_stage(const Context& context, const AutomatonPlan& plan);
std::unique_ptr<Predecoder<SimdWord>> make_stage(const Context& context, const AutomatonThenPlan& plan);
#endif

/// Calls `action` with the plan as its own type, unless it has no decoder.
template <class Action>
void with_own_type(const Plan& plan, Action action) {
    if (const auto* own = dynamic_cast<const SweepPlan*>(&plan)) action(*own);
    if (const auto* own = dynamic_cast<const BeliefPlan*>(&plan)) action(*own);
    if (const auto* own = dynamic_cast<const AutomatonPlan*>(&plan)) action(*own);
    if (const auto* own = dynamic_cast<const AutomatonThenPlan*>(&plan)) action(*own);
#ifndef __CUDACC__
    if (const auto* own = dynamic_cast<const HostDecoderPlan*>(&plan)) action(*own);
#endif
}

/// Null for a plan without a decoder.
template <class Device>
// NOLINTNEXTLINE(misc-no-recursion): it follows the plans behind a predecoder.
std::unique_ptr<BatchDecoder<Context::Word>> make_decoder(const EngineContext<Device>& context, const Plan& plan) {
    std::unique_ptr<BatchDecoder<Context::Word>> decoder;
    with_own_type(plan, [&]<class Own>(const Own& own) {
        if constexpr (std::derived_from<Own, RestrictionPlan>) {
            decoder.reset(new RestrictionDecoder<Device>(context, own, make_stage(context, own)));
        } else {
            decoder.reset(new ChainedDecoder<Device>(context, own, make_stage(context, own), make_decoder<Device>));
        }
    });
    return decoder;
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
