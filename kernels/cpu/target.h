// Compiles the engine for one instruction set. A source file defines CHROMASWEEP_TARGET (the namespace),
// CHROMASWEEP_WORD_BYTES and, beyond the baseline, CHROMASWEEP_FEATURES, and includes this once.
//
// The instruction set is switched on by a pragma and not by a compiler flag, after all shared headers. Otherwise the
// linker could hand this file's copy of a shared inline function to a processor that cannot run it.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <span>
#include <utility>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "kernels/belief/belief_constants.h"
#include "kernels/cpu/aligned_buffer.h"
#include "kernels/cpu/cpu_plan.h"
#include "kernels/cpu/soft_belief.h"
#include "kernels/plan/engine.h"

#define CHROMASWEEP_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define CHROMASWEEP_ENABLE(features) \
    CHROMASWEEP_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define CHROMASWEEP_RESTORE _Pragma("clang attribute pop")
#else
#define CHROMASWEEP_ENABLE(features) _Pragma("GCC push_options") CHROMASWEEP_PRAGMA(GCC target(features))
#define CHROMASWEEP_RESTORE _Pragma("GCC pop_options")
#endif

#ifdef CHROMASWEEP_FEATURES
CHROMASWEEP_ENABLE(CHROMASWEEP_FEATURES)
#endif

#include "kernels/cpu/simd.h"

#include "kernels/batch/device_engine.h"
#include "kernels/belief/cpu/belief_loop.h"
#include "kernels/cpu/soft_belief_loops.h"
#include "kernels/host_decoder/host_toric_stage.h"
#include "kernels/sweep/cpu/row_stage.h"
#include "kernels/sweep/cpu/vertex_stage.h"

namespace chromasweep::CHROMASWEEP_TARGET {

inline std::unique_ptr<ToricStage<SimdWord>> CpuDevice::make_toric_stage(const Plan& plan, const PlanView& view,
                                                                         const EngineOptions& options,
                                                                         uint32_t /*most_words*/) {
    using Stage = std::unique_ptr<ToricStage<SimdWord>>;
    if (!plan.has_sweep()) return Stage(new HostToricStage(*this, plan, options));
    if (RowStage::suits(plan, options)) return Stage(new RowStage(this->plan, options));
    return Stage(new VertexStage(*this, plan, view, options));
}

// NOLINTNEXTLINE(misc-definitions-in-headers): each target includes this once, in a namespace of its own.
std::unique_ptr<Engine> make_engine(const CpuPlan& cpu, EngineOptions options) {
    const PlanView view = view_of(cpu.plan, [](const auto& array) { return array.data(); });
    return std::unique_ptr<Engine>(new DeviceEngine<CpuDevice>({cpu}, cpu.plan, view, std::move(options), 1));
}

// NOLINTNEXTLINE(misc-definitions-in-headers)
extern const SoftBeliefKernels soft_belief{CHROMASWEEP_WORD_BYTES / 4, iterate_softly, combine_softly};

}  // namespace chromasweep::CHROMASWEEP_TARGET

#ifdef CHROMASWEEP_FEATURES
CHROMASWEEP_RESTORE
#endif
