// Runs a memory experiment whose faults the host lists, in one sector or two, and says which shots fail.
#pragma once

#include "host/memory_experiments/code_noise.h"
#include "host/memory_experiments/correlated.h"
#include "host/memory_experiments/scorer.h"

namespace chromasweep {

class CodeScorer final : public Scorer {
public:
    CodeScorer(Sectors sectors, const MemoryNoise& noise, std::function<void()> poll);

    const FaultRates& rates() const override { return noise_.rates(); }
    std::vector<double> kinds() const override { return noise_.kinds(); }
    void score(std::span<const FaultList> shots, std::span<uint8_t> outcomes) override {
        run([&] { return noise_.given(shots); }, 0, outcomes);
    }
    std::string describe(const FaultList& shot) const override { return noise_.describe(shot); }

    /// Draws the shots from `first` on.
    void score_fresh(uint64_t seed, uint64_t first, std::span<uint8_t> outcomes) {
        run([&] { return noise_.drawn(seed); }, first, outcomes);
    }

private:
    void make_engines();
    /// If a GPU runs out of memory, the CPU starts again.
    void run(const std::function<FaultSource()>& make_faults, uint64_t first, std::span<uint8_t> outcomes);
    void run_once(FaultSource faults, uint64_t first, std::span<uint8_t> outcomes);

    const Sectors sectors_;
    const MemoryNoise parameters_;
    const std::function<void()> poll_;
    CodeNoise noise_;
    /// With `correlated_`, the engines have no decoders, and these are their backends.
    std::vector<std::unique_ptr<Backend>> backends_;
    std::vector<std::unique_ptr<Engine>> engines_;
    std::optional<CorrelatedDecoder> correlated_;
    Experiment experiment_{};
};

}  // namespace chromasweep
