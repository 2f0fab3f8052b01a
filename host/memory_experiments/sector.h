// One sector of a memory: the code for one kind of Pauli error and its decoder, and a batch of shots on their way
// through.
#pragma once

#include "host/backends/placement.h"
#include "kernels/plan/lazy.h"
#include "kernels/plan/records.h"

namespace chromasweep {

/// For each column of a matrix, the bits that it flips in a record of the rows. Short lists are padded with flips of
/// nothing, since a loop of changing length would cost more.
class FlipTable {
public:
    explicit FlipTable(const Csr& matrix);

    void add(uint32_t column, uint8_t* record) const {
        for (const Flip flip : std::span(flips_).subspan(column * width_, width_)) record[flip.byte] ^= flip.mask;
    }

    const size_t bytes;

private:
    struct Flip {
        uint32_t byte;
        uint8_t mask;
    };

    size_t width_ = 0;
    std::vector<Flip> flips_;
};

/// All threads share it.
struct Sector {
    Sector(std::shared_ptr<const CssCode> code, const ResolvedDecoder& decoder, const Placement& placement)
        : decoder(decoder), plan(make_plan(std::move(code), decoder.plan)), backend(make_backend(placement, plan)) {}

    const CssCode& code() const { return *plan->code; }
    /// For each qubit, the checks and the logicals that it is in.
    const std::pair<FlipTable, FlipTable>& effects() const {
        return effects_.get([&] { return std::pair(FlipTable(code().checks), FlipTable(code().logicals)); });
    }

    const ResolvedDecoder& decoder;
    const std::shared_ptr<const Plan> plan;
    const std::unique_ptr<Backend> backend;

private:
    Lazy<std::pair<FlipTable, FlipTable>> effects_;
};

/// The sector for X errors, and with Pauli noise the one for Z errors.
using Sectors = std::vector<std::shared_ptr<const Sector>>;

/// For each shot of a batch, a record or a status.
struct DecodingResult {
    /// Empty where only observables were wanted.
    std::vector<uint8_t> corrections;
    std::vector<uint8_t> observables;
    std::vector<uint8_t> status;
};

/// The errors of a batch so far, as their syndromes and their overlaps with the logicals.
class Damage {
public:
    explicit Damage(const Sector& sector)
        : checks_of_(sector.effects().first),
          logicals_of_(sector.effects().second),
          syndrome_bytes_(checks_of_.bytes),
          observable_bytes_(logicals_of_.bytes) {}

    void clear(size_t shots) {
        syndromes.assign(shots * syndrome_bytes_, 0);
        observables.assign(shots * observable_bytes_, 0);
    }
    void flip_qubit(size_t shot, uint32_t qubit) {
        checks_of_.add(qubit, syndromes.data() + shot * syndrome_bytes_);
        logicals_of_.add(qubit, observables.data() + shot * observable_bytes_);
    }
    void flip_check(size_t shot, uint32_t check) { flip_bit(syndromes, shot * syndrome_bytes_ * 8 + check); }

    bool is_corrected_by(const DecodingResult& result, size_t shot) const {
        const auto own = [&](std::span<const uint8_t> all) {
            return all.subspan(shot * observable_bytes_, observable_bytes_);
        };
        return result.status[shot] == status_ok && std::ranges::equal(own(result.observables), own(observables));
    }

    std::vector<uint8_t> syndromes;
    std::vector<uint8_t> observables;

private:
    const FlipTable& checks_of_;
    const FlipTable& logicals_of_;
    const size_t syndrome_bytes_, observable_bytes_;
};

/// An engine for batches of up to a block, which may hold fewer.
std::unique_ptr<Engine> engine_for(const Sector& sector, EngineOptions options, uint32_t cycles);
/// What an engine has found since it was begun in this way.
DecodingResult collect(Engine& engine, const CssCode& code, size_t shots, Wanted wanted);

}  // namespace chromasweep
