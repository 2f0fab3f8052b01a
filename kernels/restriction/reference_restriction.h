// The Restriction Decoder for one shot, stated as plainly as possible. Every backend is tested against it.
#pragma once

#include "kernels/belief/reference_belief.h"
#include "kernels/plan/engine.h"
#include "kernels/restriction/reference_sides.h"

namespace chromasweep {

class ReferenceDecoder {
public:
    ReferenceDecoder(const Plan& plan, const EngineOptions& options);

    /// `erased` is empty, or has the qubits that were erased in this cycle.
    void noisy_cycle(const Bits& measured, const Bits& erased = {});
    /// Takes the last, perfect syndrome.
    void finish(const Bits& syndrome, const Bits& erased = {});
    /// As EngineOptions::on_cycle hears it.
    uint64_t violated_checks(Bits error) const;

    /// If set, sees each copy's syndrome on the restrictions' complex before the first sweep step and after each one.
    std::function<void(const std::vector<Bits>&)> on_step;

    /// The toric corrections ρ_C, for each copy of the restrictions' complex.
    std::vector<Bits> frames;
    Bits correction;
    uint8_t status = status_ok;
    uint32_t steps = 0;
    double weight = 0;

private:
    void note(const Bits& erased);
    std::vector<Bits> restrict(const Bits& syndrome) const;
    std::vector<Bits> without_frames(std::vector<Bits> restricted) const;
    void sweep_step(std::vector<Bits>& syndromes, uint32_t direction);
    bool sweep_until_clean(const std::vector<Bits>& restricted);
    bool decode_history();
    Bits lift() const;

    const Plan& plan_;
    const EngineOptions& options_;
    const Csr& boundary_;
    ReferenceBelief belief_;
    ReferenceSides sides_;
    std::vector<std::vector<Bits>> history_;  // For a host toric decoder: the restricted syndromes of each cycle.
    std::vector<Indices> erasures_;           // For the same: one list, or none if it was told of none.
    uint32_t cycle_ = 0;
};

}  // namespace chromasweep
