// One half of a memory: the code for one kind of Pauli error and its decoder, and a batch of shots on their way
// through.
#pragma once

#include "host/backends/placement.h"
#include "host/formats/records.h"
#include "kernels/plan/lazy.h"

namespace chromasweep {

/// All threads share it.
struct Half {
    Half(std::shared_ptr<const CssCode> code, const ResolvedDecoder& decoder, const Placement& placement)
        : decoder(decoder), plan(make_plan(std::move(code), decoder.plan)), backend(make_backend(placement, plan)) {}

    const CssCode& code() const { return *plan->code; }
    /// For each qubit, the checks and the logicals that it is in.
    const std::pair<Csr, Csr>& effects() const {
        return effects_.get([&] { return std::pair(code().checks.transposed(), code().logicals.transposed()); });
    }

    const ResolvedDecoder& decoder;
    const std::shared_ptr<const Plan> plan;
    const std::unique_ptr<Backend> backend;

private:
    Lazy<std::pair<Csr, Csr>> effects_;
};

/// The half for X errors, and with Pauli noise the one for Z errors.
using Halves = std::vector<std::shared_ptr<const Half>>;

/// For each shot of a batch, a record or a status.
struct Guess {
    /// Empty where only observables were wanted.
    std::vector<uint8_t> corrections;
    std::vector<uint8_t> observables;
    std::vector<uint8_t> status;
};

/// The errors of a batch so far, as their syndromes and their overlaps with the logicals.
class Damage {
public:
    explicit Damage(const Half& half)
        : checks_of_(half.effects().first),
          logicals_of_(half.effects().second),
          syndrome_bytes_(record_bytes(checks_of_.columns)),
          observable_bytes_(record_bytes(logicals_of_.columns)) {}

    void clear(size_t shots) {
        syndromes.assign(shots * syndrome_bytes_, 0);
        observables.assign(shots * observable_bytes_, 0);
    }
    void flip_qubit(size_t shot, uint32_t qubit) {
        const std::span syndrome(&syndromes[shot * syndrome_bytes_], syndrome_bytes_);
        for (uint32_t check : checks_of_[qubit]) flip_bit(syndrome, check);
        for (uint32_t logical : logicals_of_[qubit]) flip_bit(observables, shot * observable_bytes_ * 8 + logical);
    }
    void flip_check(size_t shot, uint32_t check) { flip_bit(syndromes, shot * syndrome_bytes_ * 8 + check); }

    bool is_corrected_by(const Guess& guess, size_t shot) const {
        const auto own = [&](std::span<const uint8_t> all) {
            return all.subspan(shot * observable_bytes_, observable_bytes_);
        };
        return guess.status[shot] == status_ok && std::ranges::equal(own(guess.observables), own(observables));
    }

    std::vector<uint8_t> syndromes;
    std::vector<uint8_t> observables;

private:
    const Csr& checks_of_;
    const Csr& logicals_of_;
    const size_t syndrome_bytes_, observable_bytes_;
};

/// An engine for batches of up to a block, which may hold fewer.
std::unique_ptr<Engine> engine_for(const Half& half, EngineOptions options, uint32_t cycles);
/// What an engine has found since it was begun in this way.
Guess collect(Engine& engine, const CssCode& code, size_t shots, Wanted wanted);

}  // namespace chromasweep
