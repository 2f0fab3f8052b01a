#include "kernels/plan/experiment.h"

#include <algorithm>

namespace chromasweep {

void Experiment::run(uint64_t first, uint64_t end) const {
    uint32_t capacity = most_shots;
    for (const Engine* engine : sectors) capacity = std::min(capacity, engine->capacity());
    // Batches are aligned, so that no word is shared by two groups of noise or two blocks.
    for (uint64_t start = first - first % std::min(capacity, block_shots); start < end; start += capacity) {
        const Batch batch{start, static_cast<uint32_t>(std::min<uint64_t>(capacity, end - start)),
                          static_cast<uint32_t>(std::max(first, start) - start)};
        for (Engine* engine : sectors) engine->begin(batch.shots, Wanted::observables);
        for (uint32_t cycle = 0; cycle < cycles; ++cycle) {
            for (size_t sector = 0; sector < sectors.size(); ++sector)
                sectors[sector]->run_cycle(batch, faults(batch, cycle, sector), ends_perfectly && cycle + 1 == cycles);
            if (after_cycle) after_cycle(batch, cycle);
        }
        if (after_batch) after_batch(batch);
    }
}

std::vector<Counts> Engine::run(const NoiseModel& noise, uint64_t first, uint64_t end) {
    std::vector<Counts> blocks((end - 1) / block_shots - first / block_shots + 1);
    const auto add = [&](const Batch& batch) {
        count(batch, &blocks[batch.first_shot / block_shots - first / block_shots]);
    };
    Experiment{{this}, noise.cycles, sampled(noise), add}.run(first, end);
    return blocks;
}

}  // namespace chromasweep
