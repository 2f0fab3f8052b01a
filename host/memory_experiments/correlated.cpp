#include "host/memory_experiments/correlated.h"

#include "kernels/plan/records.h"

namespace chromasweep {
namespace {

template <class Operation>
void merge_into(std::vector<uint8_t>& records, std::span<const uint8_t> others, Operation operation) {
    std::ranges::transform(records, others, records.begin(), operation);
}

}  // namespace

CorrelatedDecoder::CorrelatedDecoder(const Sectors& sectors, const MemoryNoise& noise,
                                     const std::function<void()>& poll)
    : sectors_(sectors), noise_(noise), likeliest_(sectors, noise.pauli, noise.p) {
    const Pauli& pauli = noise.pauli;
    const double p = noise.p;
    // A rate of zero would leave no way around a wrong correction of the other sector.
    const double least = std::max(p * 1e-3, 1e-9);
    for (int index : {0, 1}) {
        const Sector& sector = *sectors[index];
        const auto make = [&](double rate, double erased_rate) {
            const size_t io_bytes = record_bytes(sector.code().checks.rows()) + record_bytes(sector.code().qubits());
            return sector.backend->make_engine(
                {.p = rate, .erased_rate = erased_rate, .most_shots = block_shots, .io_bytes = io_bytes, .poll = poll});
        };
        const double together = std::min(pauli.rate_together(index), 1 - pauli.rate_together(index));
        if (is_conditioned(sectors[1 - index]->decoder, sector.decoder))
            alone_[index] = make(pauli.rate(index, p), 0.5);
        if (is_conditioned(sector.decoder, sectors[1 - index]->decoder))
            conditioned_[index] = make(std::max(pauli.rate_apart(index, p), least), std::max(together, least));
    }
}

uint32_t CorrelatedDecoder::capacity() const {
    uint32_t least = block_shots;
    for (const Engine* engine : {alone_[0].get(), alone_[1].get(), conditioned_[0].get(), conditioned_[1].get()}) {
        if (engine) least = std::min(least, engine->capacity());
    }
    return least;
}

std::array<std::vector<uint8_t>, 2> CorrelatedDecoder::correct(std::span<Engine* const> experiment,
                                                               const Batch& batch) {
    experiment_ = experiment;
    batch_ = batch;
    erased_.resize(noise_.erasure > 0 ? batch.shots * record_bytes(sectors_[0]->code().qubits()) : 0);
    experiment[0]->read(Readout::erasures, erased_);
    const int first = alone_[0] ? 0 : 1;
    std::array<DecodingResult, 2> best;
    best[first] = run(*alone_[first], first, erased_);
    best[1 - first] = conditioned(1 - first, best[first]);
    if (conditioned_[first]) {
        // Neither sector is sure. So X, Z and X again; and Z, X and Z again.
        DecodingResult z = best[1];
        DecodingResult x = conditioned(0, z);
        keep_likelier(best, x, z);
        z = run(*alone_[1], 1, erased_);
        x = conditioned(0, z);
        keep_likelier(best, x, z);
        z = conditioned(1, x);
        keep_likelier(best, x, z);
    }
    for (int sector : {0, 1}) add_to_errors(sector, best[sector].corrections);
    return {best[0].status, best[1].status};
}

/// The other's correction is passed on as erasures, for which the engine has its own rate. Where a Y error is the
/// likelier there, those qubits are flipped ahead.
CorrelatedDecoder::DecodingResult CorrelatedDecoder::conditioned(int sector, const DecodingResult& other) {
    std::vector<uint8_t> marks = other.corrections;
    merge_into(marks, erased_, std::bit_or{});
    if (noise_.pauli.rate_together(sector) <= 0.5) return run(*conditioned_[sector], sector, marks);
    add_to_errors(sector, marks);
    DecodingResult result = run(*conditioned_[sector], sector, marks);
    add_to_errors(sector, marks);
    merge_into(result.corrections, marks, std::bit_xor{});
    return result;
}

CorrelatedDecoder::DecodingResult CorrelatedDecoder::run(Engine& engine, int sector,
                                                         std::span<const uint8_t> marks) const {
    const CssCode& code = sectors_[sector]->code();
    std::vector<uint8_t> syndromes(batch_.shots * record_bytes(code.checks.rows()));
    experiment_[sector]->read(Readout::syndromes, syndromes);
    DecodingResult result{std::vector<uint8_t>(batch_.shots * record_bytes(code.qubits())),
                          std::vector<uint8_t>(batch_.shots)};
    engine.begin(batch_.shots, Wanted::corrections);
    engine.feed(syndromes, 1, true, marks);
    engine.collect({result.corrections, {}, result.status});
    return result;
}

void CorrelatedDecoder::keep_likelier(std::array<DecodingResult, 2>& best, DecodingResult& x, DecodingResult& z) {
    const size_t bytes = x.corrections.size() / batch_.shots;
    for (size_t shot = 0; shot < batch_.shots; ++shot) {
        const auto record = [&](DecodingResult& result) {
            return std::span(result.corrections).subspan(shot * bytes, bytes);
        };
        const auto are_ok = [&](const DecodingResult& a, const DecodingResult& b) {
            return a.status[shot] == status_ok && b.status[shot] == status_ok;
        };
        if (!are_ok(x, z)) continue;
        if (are_ok(best[0], best[1])) {
            likeliest_.improve(
                {record(best[0]), record(best[1])}, {record(x), record(z)},
                erased_.empty() ? std::span<uint8_t>() : std::span(erased_).subspan(shot * bytes, bytes));
            continue;
        }
        std::ranges::copy(record(x), record(best[0]).begin());
        std::ranges::copy(record(z), record(best[1]).begin());
        best[0].status[shot] = best[1].status[shot] = status_ok;
    }
}

void CorrelatedDecoder::add_to_errors(int sector, std::span<const uint8_t> qubits) const {
    const size_t bits = qubits.size() / batch_.shots * 8;
    std::vector<BitFlip> flips;
    for_each_one(qubits, [&](size_t bit) {
        flips.push_back({static_cast<uint32_t>(bit % bits), static_cast<uint32_t>(bit / bits)});
    });
    experiment_[sector]->run_cycle(batch_, ListedFaults{flips}, true);
}

}  // namespace chromasweep
