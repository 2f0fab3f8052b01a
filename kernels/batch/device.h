// What the batch's code asks of the processor that it runs on: one CPU thread, or one stream of a GPU.
#pragma once

#include <concepts>

#include "kernels/sites/score.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// Stands for a function that makes tables.
struct AnyTables {
    int operator()(auto& /*keep*/) const { return 0; }
};

template <class Device, class Word = typename Device::Word>
concept DeviceLike =
    requires(Device& device, uint32_t count, Field<Word> field, const Plan& plan, std::span<uint8_t> records,
             std::span<const BitFlip> flips, Outcomes<Word> outcomes, Counts* blocks) {
        // Uninitialized memory on the device.
        { typename Device::template Buffer<Word>(count).data() } -> std::same_as<Word*>;
        { Device::is_gpu } -> std::convertible_to<bool>;
        // Returns a guard, which must live during all other calls.
        device.activate();

        // These are queued, and run in order. A kernel is called for each site and column.
        device.launch(count, count, ApplyCorrection<Word>{field, field});
        device.clear(field);

        // What a function makes of a plan, once for all engines of the backend. Its argument, `keep`, takes a vector
        // and returns where the kernels find it.
        device.shared(plan, AnyTables{});
        // Copies a vector into a Buffer.
        device.upload(plan.code->checks.entries, &count);
        // A copy that is valid until the next sending to the same Slot.
        { device.send(flips, 0) } -> std::same_as<const BitFlip*>;

        // Kernels write to the outbox what receive() then brings to the records. It and count() wait for the queue.
        { device.outbox(records) } -> std::same_as<uint8_t*>;
        device.receive(records);
        // Adds shots [first, end) of the batch to the counts of their blocks.
        device.count(outcomes, count, count, blocks);
    };

/// For a kernel with few sites, each of which counts over many qubits. A GPU has an overload.
template <class Device, class Kernel>
void launch_counting(Device& device, uint32_t sites, uint32_t columns, const Kernel& kernel) {
    device.launch(sites, columns, kernel);
}

/// A slot holds a cycle's records, lists of faults or tables of noise.
enum Slot : uint8_t { syndrome_slot, erasure_slot, error_slot, slot_count };

/// What an engine's decoder is made for.
template <DeviceLike Device>
struct EngineContext {
    using Word = typename Device::Word;

    Device& device;
    const EngineOptions& options;
    /// A batch has at most so many words of shots.
    uint32_t most_words;

    static uint32_t words_for(uint32_t shots) { return (shots + 32 * limbs<Word> - 1) / (32 * limbs<Word>); }

    CsrView view(const Csr& matrix) const {
        return device.shared(matrix, [&](auto& keep) { return view_of(matrix, keep); });
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
