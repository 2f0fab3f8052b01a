#include "host/memory_experiments/sampler.h"

#include <algorithm>

#include "kernels/plan/engine.h"
#include "kernels/sites/noise.h"
#include "kernels/sites/syndrome.h"
#include "kernels/sites/transpose.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

using namespace scalar;

Field<uint32_t> field_of(std::span<uint32_t> words) {
    return {words.data(), static_cast<uint32_t>(words.size()), 1};
}

void add_noise(std::span<uint32_t> words, const FlipDistribution& flips, uint64_t key, uint64_t group,
               std::span<uint32_t> mask = {}) {
    const AddNoise<uint32_t> kernel{field_of(words), view_of(flips, flips.cumulative.data()), key, group, 1,
                                    field_of(mask)};
    for (uint32_t tile = 0; tile < noise_tiles(kernel.field.sites); ++tile) kernel(tile, 0);
}

void append_records(std::span<uint32_t> words, uint32_t shots, std::vector<uint8_t>& records) {
    const size_t start = records.size();
    records.resize(start + shots * record_bytes(words.size()));
    const Pack<uint32_t> kernel{field_of(words), shots, &records[start], record_bytes(words.size())};
    for (uint32_t tile = 0; tile < record_tiles(kernel.field.sites); ++tile) kernel(tile, 0);
}

size_t record_bits(uint32_t sites, const NoiseModel& noise) {
    const size_t bits = size_t{noise.cycles} * sites;
    if (bits > INT32_MAX) {
        refuse("a record of {} cycles has {} bits, past the limit of {}", noise.cycles, bits, INT32_MAX);
    }
    return bits;
}

}  // namespace

Bits flips_of_shot(const FlipDistribution& flips, uint64_t key, uint64_t shot, uint32_t sites) {
    std::vector<uint32_t> words(sites);
    add_noise(words, flips, key, shot / 32);
    Bits bits(sites);
    std::ranges::transform(words, bits.begin(), [&](uint32_t word) { return word >> shot % 32 & 1; });
    return bits;
}

Sampler::Sampler(const CssCode& code, const NoiseModel& noise, bool wants_erasures)
    : code_(code),
      noise_(noise),
      error_(code.qubits()),
      measured_(record_bits(code.checks.rows(), noise)),
      erased_(wants_erasures ? record_bits(code.qubits(), noise) : code.qubits()),
      wants_erasures_(wants_erasures) {}

SampledShots Sampler::sample(uint64_t first, size_t shots) {
    SampledShots records;
    const uint32_t checks = code_.checks.rows();
    for (size_t done = 0; done < shots; done += group_shots) {
        const uint64_t group = (first + done) / group_shots;
        std::ranges::fill(error_, 0);
        for (uint32_t cycle = 0; cycle < noise_.cycles; ++cycle) {
            const std::span<uint32_t> round = std::span(measured_).subspan(size_t{cycle} * checks, checks);
            add_noise(error_, noise_.qubit_flips, noise_.qubit_key(cycle), group);
            if (!noise_.erasures.is_empty()) {
                const auto erased =
                    std::span(erased_).subspan(wants_erasures_ ? cycle * error_.size() : 0, error_.size());
                std::ranges::fill(erased, 0);
                add_noise(erased, noise_.erasures, noise_.erasure_key(cycle), group);
                add_noise(error_, noise_.coins, noise_.coin_key(cycle), group, erased);
            }
            const Measure<uint32_t> measure{
                {code_.checks.offsets.data(), code_.checks.entries.data()}, field_of(error_), field_of(round)};
            for (uint32_t check = 0; check < checks; ++check) measure(check, 0);
            if (cycle + 1 < noise_.cycles) {
                add_noise(round, noise_.measurement_flips, noise_.measurement_key(cycle), group);
            }
        }
        const auto count = static_cast<uint32_t>(std::min<size_t>(group_shots, shots - done));
        append_records(measured_, count, records.syndromes);
        append_records(error_, count, records.errors);
        if (wants_erasures_) append_records(erased_, count, records.erasures);
    }
    return records;
}

}  // namespace chromasweep
