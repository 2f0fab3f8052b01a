// One CPU thread as a Device: a launch is a loop. A batch is one SIMD word, unless its plan asks for more.
#pragma once

#include "kernels/batch/device.h"
#include "kernels/cpu/few_shots.h"
#include "kernels/cpu/sparse_flips.h"

namespace chromasweep::CHROMASWEEP_TARGET {

struct CpuDevice {
    using Word = SimdWord;
    template <class T>
    using Buffer = AlignedBuffer<T>;
    static constexpr bool is_gpu = false;

    SharedTables& tables;

    /// A kernel that jumps through memory can ask for the words of a later site with prefetch().
    template <class Kernel>
    [[gnu::noinline, FLATTENED]] static void launch(uint32_t sites, uint32_t words, const Kernel kernel) {
        for (uint32_t word = 0; word < words; ++word) {
            uint32_t site = 0;
            if constexpr (requires { kernel.prefetch(site); }) {
                constexpr uint32_t ahead = 32;
                for (const uint32_t end = kernel.outgrows_cache() ? sites : 0; site + ahead < end; ++site) {
                    kernel.prefetch(site + ahead);
                    kernel(site, word);
                }
            }
            for (; site < sites; ++site) kernel(site, word);
        }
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
        for (uint32_t shot = first; shot < end; ++shot) counts[shot / block_shots] += outcomes.counts(shot);
    }

    // The kernels use the host's memory directly.
    static bool activate() { return true; }
    template <class Owner, class Make>
    const auto& shared(const Owner& owner, Make make) const {
        return tables
            .get(&owner,
                 [&] {
                     HostArrays keep;
                     auto made = make(keep);
                     return std::pair(std::move(made), std::move(keep));
                 })
            .first;
    }
    template <class T>
    static void upload(const std::vector<T>& array, T* to) {
        std::ranges::copy(array, to);
    }
    template <class T>
    static const T* send(std::span<const T> items, int /*slot*/) {
        return items.data();
    }
    static uint8_t* outbox(std::span<uint8_t> records) { return records.data(); }
    static void receive(std::span<uint8_t> /*records*/) {}
};

using Context = EngineContext<CpuDevice>;

/// As std::make_unique, which is compiled outside the target and so does not know how its words are aligned.
template <class T, class... Arguments>
std::unique_ptr<T> make_on_target(Arguments&&... arguments) {
    return std::unique_ptr<T>(new T(std::forward<Arguments>(arguments)...));
}

}  // namespace chromasweep::CHROMASWEEP_TARGET
