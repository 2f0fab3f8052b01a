#include "host/memory_experiments/sampler.h"

#include "kernels/backends/cpu_backend.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

Sampler::Sampler(std::vector<std::shared_ptr<const CssCode>> codes, uint32_t cycles, FaultSource faults,
                 bool wants_erasures)
    : codes_(std::move(codes)), wants_erasures_(wants_erasures), experiment_{{}, cycles, std::move(faults)} {
    for (const auto& code : codes_) {
        const size_t bits = size_t{cycles} * std::max(code->checks.rows(), wants_erasures ? code->qubits() : 0);
        if (bits > INT32_MAX)
            refuse("a record of {} cycles has {} bits, past the limit of {}", cycles, bits, INT32_MAX);
        backends_.push_back(make_cpu_backend(std::make_shared<Plan>(code)));
        engines_.push_back(backends_.back()->make_engine({.most_shots = 1}));
        experiment_.sectors.push_back(engines_.back().get());
    }
}

std::vector<SampledShots> Sampler::sample(uint64_t first, size_t shots) {
    std::vector<SampledShots> all(codes_.size());
    std::vector<uint8_t> part;
    experiment_.after_cycle = [&](const Batch& batch, uint32_t cycle) {
        for (size_t sector = 0; sector < codes_.size(); ++sector) {
            // Writes part `index` of each shot's record. A part may begin in the middle of a byte.
            const auto read = [&](Readout readout, size_t bits, size_t index, size_t parts,
                                  std::vector<uint8_t>& records) {
                const size_t stride = record_bytes(parts * bits), bytes = record_bytes(bits), shift = index * bits % 8;
                records.resize(shots * stride);
                part.assign(batch.shots * bytes, 0);
                engines_[sector]->read(readout, part);
                for (size_t shot = batch.skipped; shot < batch.shots; ++shot) {
                    uint8_t* to = &records[(batch.first_shot + shot - first) * stride + index * bits / 8];
                    const uint8_t* from = &part[shot * bytes];
                    for (size_t i = 0; i < bytes; ++i) to[i] |= from[i] << shift;
                    for (size_t i = 1; shift > 0 && i < record_bytes(shift + bits); ++i)
                        to[i] |= from[i - 1] >> (8 - shift);
                }
            };
            const CssCode& code = *codes_[sector];
            read(Readout::syndromes, code.checks.rows(), cycle, experiment_.cycles, all[sector].syndromes);
            if (wants_erasures_ && sector == 0)
                read(Readout::erasures, code.qubits(), cycle, experiment_.cycles, all[0].erasures);
            if (cycle + 1 == experiment_.cycles) read(Readout::errors, code.qubits(), 0, 1, all[sector].errors);
        }
    };
    experiment_.run(first, first + shots);
    return all;
}

}  // namespace chromasweep
