// Starts the part of a source file that is compiled for one instruction set; end_target.h ends it. The build compiles
// such a file once for each CPU_TARGET_, into a namespace of its own.
//
// The instructions are switched on by a pragma and not by a compiler flag, and every header with code outside that
// namespace must come before this one. Otherwise the linker could hand this file's copy of a shared inline function to
// a processor that cannot run it.
#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstring>
#include <span>
#include <utility>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "kernels/cpu/aligned_buffer.h"
#include "kernels/plan/engine.h"
#include "kernels/plan/lazy.h"

#if defined(CPU_TARGET_avx512)
#define CHROMASWEEP_TARGET avx512
#define CHROMASWEEP_WORD_BYTES 64
#define CHROMASWEEP_FEATURES "avx512f,avx512bw,avx512dq,avx2,bmi,bmi2"
#elif defined(CPU_TARGET_avx2)
#define CHROMASWEEP_TARGET avx2
#define CHROMASWEEP_WORD_BYTES 32
#define CHROMASWEEP_FEATURES "avx2,bmi,bmi2"
#elif defined(CPU_TARGET_wide)  // For tests: the widest word, with the instructions that every processor has.
#define CHROMASWEEP_TARGET wide
#define CHROMASWEEP_WORD_BYTES 64
#else  // SSE2, or NEON on ARM.
#define CHROMASWEEP_TARGET baseline
#define CHROMASWEEP_WORD_BYTES 16
#endif

#define CHROMASWEEP_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define CHROMASWEEP_ENABLE(features) \
    CHROMASWEEP_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#else
#define CHROMASWEEP_ENABLE(features) _Pragma("GCC push_options") CHROMASWEEP_PRAGMA(GCC target(features))
#endif
#ifdef CHROMASWEEP_FEATURES
CHROMASWEEP_ENABLE(CHROMASWEEP_FEATURES)
#endif

#include "kernels/cpu/simd.h"

#include "kernels/cpu/cpu_device.h"
