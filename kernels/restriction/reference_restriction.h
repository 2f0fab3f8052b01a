// The Restriction Decoder for one shot. A toric decoder's reference derives from it.
#pragma once

#include "kernels/plan/reference_decoder.h"
#include "kernels/restriction/reference_sides.h"

namespace chromasweep {

class ReferenceRestriction : public ReferenceDecoder {
public:
    ReferenceRestriction(const RestrictionPlan& plan, const EngineOptions& options);

    void noisy_cycle(const ShotRound& round) final;
    void finish(const ShotRound& round, ShotResult& result) final;
    uint64_t violated_checks(Bits error) const final;

    /// The toric corrections ρ_C, for each copy of the restrictions' complex.
    std::vector<Bits> frames;

protected:
    /// The toric decoder takes the σ_C of a noisy measurement, or of the last one, and adds to the frames.
    virtual void take_noisy(const std::vector<Bits>& restricted, const ShotRound& round) = 0;
    virtual void take_last(const std::vector<Bits>& restricted, const ShotRound& round, ShotResult& result) = 0;

    /// σ_C + ∂ρ_C.
    std::vector<Bits> without_frames(std::vector<Bits> restricted) const;

    const RestrictionPlan& plan_;
    const EngineOptions& options_;
    const Csr& boundary_;

private:
    std::vector<Bits> restrict(const Bits& syndrome) const;
    Bits lift() const;

    ReferenceSides sides_;
};

}  // namespace chromasweep
