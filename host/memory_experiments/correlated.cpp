#include "host/memory_experiments/correlated.h"

namespace chromasweep {
namespace {

template <class Operation>
void merge_into(std::vector<uint8_t>& records, std::span<const uint8_t> others, Operation operation) {
    std::ranges::transform(records, others, records.begin(), operation);
}

}  // namespace

CorrelatedDecoder::CorrelatedDecoder(const Sectors& sectors, const Pauli& pauli, double p,
                                     const std::function<void()>& poll)
    : sectors_(sectors), pauli_(pauli), likeliest_(sectors, pauli, p) {
    // A rate of zero would leave no way around a wrong correction of the other sector.
    const double least = std::max(p * 1e-3, 1e-9);
    for (int index : {0, 1}) {
        const Sector& sector = *sectors[index];
        const auto make = [&](double rate, double erased_rate) {
            return engine_for(sector, engine_options(sector.decoder, sector.plan, rate, 0.0, poll, erased_rate), 1);
        };
        const double together = std::min(pauli.rate_together(index), 1 - pauli.rate_together(index));
        if (is_told(sectors[1 - index]->decoder, sector.decoder)) alone_[index] = make(pauli.rate(index, p), 0.5);
        if (is_told(sector.decoder, sectors[1 - index]->decoder))
            told_[index] = make(std::max(pauli.rate_apart(index, p), least), std::max(together, least));
    }
}

uint32_t CorrelatedDecoder::capacity() const {
    uint32_t least = block_shots;
    for (const Engine* engine : {alone_[0].get(), alone_[1].get(), told_[0].get(), told_[1].get()}) {
        if (engine) least = std::min(least, engine->capacity());
    }
    return least;
}

std::array<DecodingResult, 2> CorrelatedDecoder::decode(std::span<const Damage> damage, size_t shots,
                                                        std::span<const uint8_t> erased) {
    damage_ = damage;
    shots_ = shots;
    erased_ = erased;
    const int first = alone_[0] ? 0 : 1;
    std::array<DecodingResult, 2> best;
    best[first] = alone(first);
    best[1 - first] = told(1 - first, best[first]);
    if (!told_[first]) return best;

    // Neither sector is sure. So X, Z and X again; and Z, X and Z again.
    DecodingResult z = best[1];
    DecodingResult x = told(0, z);
    keep_likelier(best, x, z);
    z = alone(1);
    x = told(0, z);
    keep_likelier(best, x, z);
    z = told(1, x);
    keep_likelier(best, x, z);
    for (int sector : {0, 1}) best[sector].observables = effect_of(sector, best[sector].corrections).observables;
    return best;
}

DecodingResult CorrelatedDecoder::alone(int sector) {
    return run(*alone_[sector], sector, damage_[sector].syndromes, erased_);
}

/// The other's correction is told as erasures, for which the engine has its own rate. Where a Y error is the likelier
/// there, those qubits are flipped ahead.
DecodingResult CorrelatedDecoder::told(int sector, const DecodingResult& other) {
    std::vector<uint8_t> marks = other.corrections;
    merge_into(marks, erased_, std::bit_or{});
    if (pauli_.rate_together(sector) <= 0.5) return run(*told_[sector], sector, damage_[sector].syndromes, marks);
    Damage ahead = effect_of(sector, marks);
    merge_into(ahead.syndromes, damage_[sector].syndromes, std::bit_xor{});
    DecodingResult result = run(*told_[sector], sector, ahead.syndromes, marks);
    merge_into(result.corrections, marks, std::bit_xor{});
    merge_into(result.observables, ahead.observables, std::bit_xor{});
    return result;
}

DecodingResult CorrelatedDecoder::run(Engine& engine, int sector, std::span<const uint8_t> syndromes,
                                      std::span<const uint8_t> marks) const {
    engine.begin(static_cast<uint32_t>(shots_), Wanted::corrections);
    engine.feed(syndromes, 1, true, marks);
    return collect(engine, sectors_[sector]->code(), shots_, Wanted::corrections);
}

void CorrelatedDecoder::keep_likelier(std::array<DecodingResult, 2>& best, DecodingResult& x, DecodingResult& z) {
    const size_t bytes = x.corrections.size() / shots_;
    for (size_t shot = 0; shot < shots_; ++shot) {
        const auto record = [&](DecodingResult& result) {
            return std::span(result.corrections).subspan(shot * bytes, bytes);
        };
        const auto are_ok = [&](const DecodingResult& a, const DecodingResult& b) {
            return a.status[shot] == status_ok && b.status[shot] == status_ok;
        };
        if (!are_ok(x, z)) continue;
        if (are_ok(best[0], best[1])) {
            likeliest_.improve({record(best[0]), record(best[1])}, {record(x), record(z)},
                               erased_.empty() ? erased_ : erased_.subspan(shot * bytes, bytes));
            continue;
        }
        std::ranges::copy(record(x), record(best[0]).begin());
        std::ranges::copy(record(z), record(best[1]).begin());
        best[0].status[shot] = best[1].status[shot] = status_ok;
    }
}

Damage CorrelatedDecoder::effect_of(int sector, std::span<const uint8_t> corrections) const {
    Damage effect(*sectors_[sector]);
    effect.clear(shots_);
    const size_t bits = corrections.size() / shots_ * 8;
    for_each_one(corrections, [&](size_t bit) { effect.flip_qubit(bit / bits, bit % bits); });
    return effect;
}

}  // namespace chromasweep
