// Decodes the two sectors of a memory of one cycle, each told of the other's correction.
#pragma once

#include "host/memory_experiments/likeliest_pair.h"

namespace chromasweep {

class CorrelatedDecoder {
public:
    CorrelatedDecoder(const Sectors& sectors, const Pauli& pauli, double p, const std::function<void()>& poll);

    uint32_t capacity() const;
    /// `erased` is empty, or has a record for each shot.
    std::array<DecodingResult, 2> decode(std::span<const Damage> damage, size_t shots, std::span<const uint8_t> erased);

private:
    DecodingResult alone(int sector);
    DecodingResult told(int sector, const DecodingResult& other);
    DecodingResult run(Engine& engine, int sector, std::span<const uint8_t> syndromes,
                       std::span<const uint8_t> marks) const;
    void keep_likelier(std::array<DecodingResult, 2>& best, DecodingResult& x, DecodingResult& z);
    /// What the corrections of a batch light and flip.
    Damage effect_of(int sector, std::span<const uint8_t> corrections) const;

    const Sectors& sectors_;
    const Pauli pauli_;
    /// By sector. They are null where a sector never tells, or is never told.
    std::array<std::unique_ptr<Engine>, 2> alone_, told_;
    LikeliestPair likeliest_;

    // Of one batch.
    std::span<const Damage> damage_;
    size_t shots_ = 0;
    std::span<const uint8_t> erased_;
};

}  // namespace chromasweep
