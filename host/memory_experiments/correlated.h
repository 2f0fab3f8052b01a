// Decodes the two sectors of a memory of one cycle, each conditioned on the other's correction.
#pragma once

#include "host/memory_experiments/code_noise.h"
#include "host/memory_experiments/likeliest_pair.h"

namespace chromasweep {

class CorrelatedDecoder {
public:
    CorrelatedDecoder(const Sectors& sectors, const MemoryNoise& noise, const std::function<void()>& poll);

    uint32_t capacity() const;
    /// Reads the syndromes from the experiment's engines, which have no decoders, and adds the corrections to their
    /// errors. Returns each sector's statuses.
    std::array<std::vector<uint8_t>, 2> correct(std::span<Engine* const> experiment, const Batch& batch);

private:
    /// A record and a status for each shot.
    struct DecodingResult {
        std::vector<uint8_t> corrections;
        std::vector<uint8_t> status;
    };

    DecodingResult conditioned(int sector, const DecodingResult& other);
    DecodingResult run(Engine& engine, int sector, std::span<const uint8_t> marks) const;
    void keep_likelier(std::array<DecodingResult, 2>& best, DecodingResult& x, DecodingResult& z);
    void add_to_errors(int sector, std::span<const uint8_t> qubits) const;

    const Sectors& sectors_;
    const MemoryNoise noise_;
    /// By sector. They are null where a sector never goes first, or is never conditioned.
    std::array<std::unique_ptr<Engine>, 2> alone_, conditioned_;
    LikeliestPair likeliest_;

    // Of one batch.
    std::span<Engine* const> experiment_;
    Batch batch_{};
    std::vector<uint8_t> erased_;
};

}  // namespace chromasweep
