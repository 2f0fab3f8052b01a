// The loop of every memory experiment: faults → syndromes → decoder → score, a batch at a time.
#pragma once

#include "kernels/plan/engine.h"

namespace chromasweep {

/// A noise model. It is asked for each cycle of a batch in turn, and within a cycle for each sector. What it returns
/// must last until the next cycle.
using FaultSource = std::function<CycleFaults(const Batch& batch, uint32_t cycle, size_t sector)>;

/// Leaves the faults to the sampler on the device. `noise` must outlive the source.
inline FaultSource sampled(const NoiseModel& noise) {
    return [&noise](const Batch& /*batch*/, uint32_t /*cycle*/, size_t /*sector*/) { return &noise; };
}

struct Experiment {
    /// The engine for X errors, and with Pauli noise the one for Z errors.
    std::vector<Engine*> sectors;
    uint32_t cycles;
    FaultSource faults;
    /// These take what is wanted from the engines. Either may be empty.
    std::function<void(const Batch&)> after_batch = {};
    std::function<void(const Batch&, uint32_t cycle)> after_cycle = {};
    /// Otherwise the last measurement is as noisy as the others, and there is nothing to score.
    bool ends_perfectly = true;
    /// Beyond the engines' own limits. It must be a multiple or a divisor of a block.
    uint32_t most_shots = UINT32_MAX;

    /// Runs shots [first, end).
    void run(uint64_t first, uint64_t end) const;
};

}  // namespace chromasweep
