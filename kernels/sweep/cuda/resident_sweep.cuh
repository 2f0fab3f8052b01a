// What the two sweeps on the chip share: a block keeps one restricted syndrome of some shots in shared memory, takes
// many steps in one launch, and ends when its own shots are clean.
#pragma once

#include "kernels/cuda/cuda_device.cuh"
#include "kernels/cuda/on_chip.cuh"
#include "kernels/sweep/sweep_plan.h"

namespace chromasweep::gpu {

/// The steps after the last measurement that one launch may take. Usually that is all of them.
struct Stretch {
    SweepSettings settings;
    uint32_t first, end;
    uint32_t* steps;
    Field<uint32_t> flags;
    /// Unless this is the last stretch, a block raises it if it needs another.
    uint32_t* is_unfinished;
};

/// Calls `launch` with one stretch after another, for blocks that update so many sites in a step.
template <class Launch>
void in_stretches(CudaDevice& device, const SweepSettings& settings, const EngineOptions& options, uint32_t sites,
                  uint32_t* steps, Field<uint32_t> flags, Launch launch) {
    const auto length = static_cast<uint32_t>(std::clamp<uint64_t>(device.limits.most_turns(sites), 1, UINT32_MAX));
    device.clear(Field<uint32_t>{steps, flags.columns * 32, 1});
    for (uint32_t first = 0;; first += length) {
        options.check_stop();
        if (settings.max_steps - first <= length)
            return launch(Stretch{settings, first, settings.max_steps, steps, flags, nullptr});
        const auto queue = [&](uint32_t* flag) {
            launch(Stretch{settings, first, first + length, steps, flags, flag});
        };
        if (!device.is_raised_by(queue)) return;
    }
}

/// As the CPU's sweep_out, for a block with shots of `word`. A sweeper's step() and violated() return bits of its own,
/// which shots_in() turns into those of the word.
template <class Sweeper>
__device__ __forceinline__ void sweep_out(Sweeper& sweeper, const Stretch& stretch, uint32_t word) {
    const SweepSettings& settings = stretch.settings;
    const auto is_mine = [&](uint32_t bits) { return threadIdx.x < 32 && sweeper.shots_in(bits) >> threadIdx.x & 1; };
    SweepSettings::Leg leg{0, stretch.first};
    uint32_t last_step = 0;
    uint32_t now = stretch.first;
    while (now < stretch.end) {
        if (now == leg.end) leg = settings.leg_at(now);
        const uint32_t moved = sweeper.step(leg.direction);
        ++now;
        if (is_mine(moved)) last_step = now;
        if (moved != 0) continue;
        if (sweeper.violated() == 0) break;
        // If no vertex acts, none will until the direction changes.
        now = settings.directions > 1 ? leg.end : settings.max_steps;
    }
    const uint32_t violated = now < stretch.end ? 0 : sweeper.violated();
    if (now < settings.max_steps) {
        if (violated != 0 && threadIdx.x == 0) raise_flags(*stretch.is_unfinished, 1U);
    } else if (is_mine(violated)) {
        raise_flags(stretch.flags[word][flag_timeout], 1U << threadIdx.x);
        last_step = settings.max_steps;
    }
    if (last_step > 0) atomicMax(&stretch.steps[word * 32 + threadIdx.x], last_step);
}

/// The frames of all blocks, each in one piece. A block works on its own in shared memory if there is room. The sweep
/// only adds to a frame, so otherwise those are reductions in the L2 cache, which nobody waits for.
struct BlockFrames {
    uint32_t* all;
    uint32_t sites;
    bool are_on_chip;
    /// The sites that matter. Without a list, all do.
    const uint32_t* listed;
    uint32_t count;

    template <class Visit>
    __device__ void for_each(Visit visit) const {
        by_all_threads(count, [&](uint32_t index) { visit(listed ? listed[index] : index); });
    }
};

/// A block's own frame. Its place is a template argument, since an atomic on a pointer that might lead anywhere must
/// branch. On the chip, a word of padding follows each `row` sites, unless that is 0.
template <bool is_on_chip, uint32_t row = 0>
struct BlockFrame {
    uint32_t* words;

    /// A barrier must follow.
    __device__ __forceinline__ BlockFrame(const BlockFrames& frames, uint32_t block, bool is_new,
                                          SharedMemory& shared) {
        uint32_t* const kept = frames.all + size_t{block} * frames.sites;
        words = is_on_chip ? shared.take<uint32_t>(place_of(frames.sites)) : kept;
        if (is_new || is_on_chip)
            frames.for_each([&](uint32_t site) { words[place_of(site)] = is_new ? 0 : kept[site]; });
    }

    __device__ __forceinline__ void close(const BlockFrames& frames, uint32_t block) const {
        uint32_t* const kept = frames.all + size_t{block} * frames.sites;
        if (is_on_chip) frames.for_each([&](uint32_t site) { kept[site] = words[place_of(site)]; });
    }

    __device__ static uint32_t place_of(uint32_t site) {
        if constexpr (is_on_chip && row > 0) site += site / row;
        return site;
    }
};

__device__ __forceinline__ uint32_t union_of(const uint32_t* words, uint32_t count, BlockFlags& flags) {
    uint32_t bits = 0;
    by_all_threads(count, [&](uint32_t index) { bits |= words[index]; });
    return flags.of_all(bits);
}

}  // namespace chromasweep::gpu
