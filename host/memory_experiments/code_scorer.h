// The scorer of a memory experiment on a code. The host turns faults into syndromes, and the engines decode those.
#pragma once

#include "host/memory_experiments/correlated.h"
#include "host/memory_experiments/scorer.h"

namespace chromasweep {

struct MemoryNoise {
    double p = 0;
    double q = 0;
    double erasure = 0;
    uint32_t cycles = 1;
    /// With one sector, all errors are X.
    Pauli pauli = {};
    bool is_correlated = false;
};

/// A cycle's sites are the qubits for errors, the qubits for erasures, and then the checks of each sector.
class CodeScorer final : public Scorer {
public:
    CodeScorer(Sectors sectors, const MemoryNoise& noise, const std::function<void()>& poll);

    /// Refuses an experiment with more sites than a Fault can name.
    const FaultRates& rates() const override;
    void score(std::span<const FaultList> shots, std::span<uint8_t> outcomes) override;
    std::string describe(const FaultList& shot) const override;

    /// Draws the shots from `first` on, a cycle at a time. They depend on the seed, the code's sizes and the noise.
    void score_fresh(uint64_t seed, uint64_t first, std::span<uint8_t> outcomes);

private:
    struct Effect {
        /// Bit h: it is one for sector h.
        int sectors;
        uint32_t index;
        bool is_erasure;
        bool is_of_check;
    };

    void add_cycle(FaultRates& rates, bool is_last) const;
    /// `site` is counted within its cycle.
    Effect fault_at(uint32_t site, double kind) const;
    /// `hits_of(shot, cycle)` gives that cycle's faults, and the number of its first site among them.
    template <class HitsOf>
    void score_batches(std::span<uint8_t> outcomes, HitsOf hits_of);
    void apply(size_t shot, Effect fault);
    void flip_wrong_checks();

    const Sectors sectors_;
    const MemoryNoise noise_;
    const uint32_t qubits_;
    uint32_t cycle_sites_;
    uint32_t capacity_ = block_shots;
    Lazy<FaultRates> rates_;
    /// One for each sector, or else `correlated_`.
    std::vector<std::unique_ptr<Engine>> engines_;
    std::optional<CorrelatedDecoder> correlated_;

    // Of one batch, and the last two of one cycle.
    std::vector<Damage> damage_;
    std::vector<uint8_t> erased_;
    std::vector<std::pair<size_t, Effect>> wrong_checks_;
};

}  // namespace chromasweep
