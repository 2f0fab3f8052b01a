// The noise of a memory experiment on a code, drawn on the host as lists of faults.
#pragma once

#include "host/memory_experiments/fault_list.h"
#include "host/specs/pauli.h"
#include "kernels/plan/experiment.h"
#include "kernels/plan/lazy.h"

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

/// A cycle's sites are the qubits for errors, the qubits for erasures, and then the checks of each sector. It serves
/// one thread, and one source at a time.
class CodeNoise {
public:
    /// There is a code for each sector.
    CodeNoise(std::vector<std::shared_ptr<const CssCode>> codes, const MemoryNoise& noise);

    /// Those of a whole shot. Refuses an experiment with more sites than a Fault can name.
    const FaultRates& rates() const;
    std::string describe(const FaultList& shot) const;

    /// These shots, which must outlive the source.
    FaultSource given(std::span<const FaultList> shots);
    /// Draws shots a cycle at a time. They depend on the seed, the code's sizes and the noise.
    FaultSource drawn(uint64_t seed);

private:
    /// What a fault does.
    struct Effect {
        /// Bit s: it flips the qubit or check in sector s.
        int sectors;
        uint32_t index;
        bool is_erasure;
        bool is_of_check;
    };

    void add_cycle(FaultRates& rates, bool is_last) const;
    /// `site` is counted within its cycle.
    Effect effect_of(uint32_t site, double kind) const;
    /// `faults_of(shot, cycle)` gives that cycle's faults, and the number of its first site among them.
    template <class FaultsOf>
    FaultSource source_of(FaultsOf faults_of);

    const std::vector<std::shared_ptr<const CssCode>> codes_;
    const MemoryNoise noise_;
    const uint32_t qubits_, own_checks_;
    uint32_t cycle_sites_;
    Lazy<FaultRates> rates_;

    // Of one cycle, by sector.
    std::vector<BitFlip> errors_[2], measurements_[2], erasures_;
};

}  // namespace chromasweep
