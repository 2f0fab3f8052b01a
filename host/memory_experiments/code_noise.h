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
    /// As Scorer::kinds().
    std::vector<double> kinds() const;
    std::string describe(const FaultList& shot) const;

    /// These shots, which must outlive the source.
    FaultSource given(std::span<const FaultList> shots);
    /// Draws shots a cycle at a time. They depend on the seed, the code's sizes and the noise.
    FaultSource drawn(uint64_t seed);

private:
    /// The flips of one cycle so far, and room for more.
    struct FlipList {
        std::vector<BitFlip> room;
        size_t size = 0;

        BitFlip* room_for(size_t more) {
            if (size + more > room.size()) room.resize(2 * (size + more));
            return room.data() + size;
        }
        std::span<const BitFlip> flips() const { return {room.data(), size}; }
    };

    void add_cycle(FaultRates& rates, bool is_last) const;
    /// The sectors that a fault flips a qubit in, as bits.
    int sectors_of_error(Fault fault) const;
    int sectors_of_erasure(Fault fault) const;
    /// Lists the faults of the cycle whose first site this is, and takes them off `faults`.
    void list_cycle(std::span<const Fault>& faults, uint32_t first_site, uint32_t shot);
    /// `list` calls list_cycle() for a shot of a batch and a cycle.
    template <class List>
    FaultSource source_of(List list);

    const std::vector<std::shared_ptr<const CssCode>> codes_;
    const MemoryNoise noise_;
    const uint32_t qubits_;
    uint32_t cycle_sites_;
    Lazy<FaultRates> rates_;

    // Of one cycle, by sector.
    FlipList errors_[2], measurements_[2], erasures_;
};

}  // namespace chromasweep
