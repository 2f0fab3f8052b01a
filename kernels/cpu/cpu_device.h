// One CPU thread as a Device: a batch is one SIMD word, and a launch is a loop. Part of target.h.
#pragma once

#include "kernels/cpu/cpu_plan.h"
#include "kernels/cpu/few_shots.h"
#include "kernels/cpu/sparse_flips.h"
#include "kernels/restriction/toric_stage.h"
#include "kernels/sites/score.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class BeliefLoop;

struct CpuDevice {
    using Word = SimdWord;
    using Belief = SimdBelief;
    using BeliefLoop = CHROMASWEEP_TARGET::BeliefLoop;
    template <class T>
    using Buffer = AlignedBuffer<T>;

    const CpuPlan& plan;

    /// The stages need the whole Device, so target.h defines this.
    std::unique_ptr<ToricStage<Word>> make_toric_stage(const Plan& plan, const PlanView& view,
                                                       const EngineOptions& options, uint32_t most_words);

    CsrView fan_out() const { return view_of(plan.fan_out()); }

    /// A kernel that jumps through memory can ask for the words of a later site with prefetch().
    template <class Kernel>
    [[gnu::noinline]] static void launch(uint32_t sites, uint32_t /*words*/, const Kernel kernel) {
        uint32_t site = 0;
        if constexpr (requires { kernel.prefetch(site); }) {
            constexpr uint32_t ahead = 32;
            for (const uint32_t end = kernel.outgrows_cache() ? sites : 0; site + ahead < end; ++site) {
                kernel.prefetch(site + ahead);
                kernel(site, 0);
            }
        }
        for (; site < sites; ++site) kernel(site, 0);
    }

    static void launch(uint32_t tiles, uint32_t words, const AddNoise<Word>& kernel) {
        if (kernel.flips.dense_threshold != 0) return launch<AddNoise<Word>>(tiles, words, kernel);
        launch(tiles, words, AddSparseFlips{kernel});
    }

    static void launch(uint32_t tiles, uint32_t words, const MeasureWithSparseFlips<Word>& kernel) {
        launch(tiles, words, MeasureAndFlip{kernel.measure, {kernel.noise}});
    }
    static void launch(uint32_t tiles, uint32_t words, const Unpack<Word>& kernel) {
        kernel.shots == 1 ? launch(tiles, words, UnpackAlone{kernel}) : launch<Unpack<Word>>(tiles, words, kernel);
    }
    static void launch(uint32_t tiles, uint32_t words, const Pack<Word>& kernel) {
        kernel.shots == 1 ? launch(tiles, words, PackAlone{kernel}) : launch<Pack<Word>>(tiles, words, kernel);
    }

    template <class T>
    static void clear(Field<T> field) {
        std::memset(field.data, 0, field.size() * sizeof(T));
    }

    /// Adds shots [first, end) of the batch to `counts`.
    static void count(const Outcomes<Word>& outcomes, uint32_t first, uint32_t end, Counts* counts) {
        for (uint32_t shot = first; shot < end; ++shot) *counts += outcomes.counts(shot);
    }

    // The kernels use the host's memory directly.
    static bool activate() { return true; }
    template <class T>
    static const T* keep(const std::vector<T>& array) {
        return array.data();
    }
    static const uint64_t* send(const std::vector<uint64_t>& table, int /*slot*/) { return table.data(); }
    static const uint8_t* send(std::span<const uint8_t> records, int /*slot*/) { return records.data(); }
    static uint8_t* outbox(std::span<uint8_t> records) { return records.data(); }
    static void receive(std::span<uint8_t> /*records*/) {}
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
