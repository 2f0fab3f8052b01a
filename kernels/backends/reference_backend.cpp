#include "kernels/backends/reference_backend.h"

#include <algorithm>

#include "kernels/plan/records.h"
#include "kernels/plan/reference_decoder.h"
#include "kernels/sites/noise.h"

namespace chromasweep {
namespace {

/// It has each step of an experiment a second time, on purpose: shot by shot, and with the whole correction.
class ReferenceEngine final : public Engine {
public:
    ReferenceEngine(const Plan& plan, EngineOptions options)
        : code_(*plan.code),
          options_(std::move(options)),
          make_decoder_(plan.chosen_for(options_).reference(options_)) {}

    /// One group of the sampler.
    uint32_t capacity() const override { return 32; }
    const EngineOptions& options() const override { return options_; }

    void begin(uint32_t shots, Wanted /*wanted*/) override {
        shots_.clear();
        if (options_.gaps) options_.gaps->clear();
        while (shots_.size() < shots) {
            shots_.push_back(
                {make_decoder_ ? make_decoder_() : nullptr, Bits(code_.qubits()), {0, {}}, {Bits(code_.qubits())}});
        }
    }

    void feed(std::span<const uint8_t> records, uint32_t rounds, bool is_last,
              std::span<const uint8_t> erasures) override {
        for (size_t index = 0; index < shots_.size(); ++index) {
            for (uint32_t round = 0; round < rounds; ++round) {
                const auto bits_in = [&](std::span<const uint8_t> all, size_t bits) {
                    return all.empty()
                               ? Bits{}
                               : unpack_bits(all.subspan(all.size() / shots_.size() * index), round * bits, bits);
                };
                shots_[index].round.measured = bits_in(records, code_.checks.rows());
                shots_[index].round.erased = bits_in(erasures, code_.qubits());
                decode(shots_[index], is_last && round + 1 == rounds);
            }
        }
    }

    void collect(const Decoded& decoded) override {
        for (size_t index = 0; index < shots_.size(); ++index) {
            const ShotResult& result = shots_[index].result;
            write(result.correction, index, decoded.corrections);
            write(code_.logicals.times(result.correction), index, decoded.observables);
            if (!decoded.status.empty()) decoded.status[index] = result.status;
            if (!decoded.weights.empty()) decoded.weights[index] = result.weight;
        }
    }

    void run_cycle(const Batch& batch, const CycleFaults& faults, bool is_last) override {
        const auto* listed = std::get_if<ListedFaults>(&faults);
        const FaultWords words =
            listed ? words_of(*listed) : draw(*std::get<const NoiseModel*>(faults), batch, is_last);
        for (uint32_t index = batch.skipped; index < batch.shots; ++index) {
            const auto own = [&](const Words& all) {
                Bits bits(all.size());
                std::ranges::transform(all, bits.begin(), [&](uint32_t word) { return word >> index & 1; });
                return bits;
            };
            Shot& shot = shots_[index];
            add_to(shot.error, own(words.errors));
            shot.round.erased = own(words.erasures);
            shot.round.measured = code_.checks.times(shot.error);
            add_to(shot.round.measured, own(words.measurements));
            decode(shot, is_last);
        }
    }

    void read(Readout readout, std::span<uint8_t> records) override {
        for (size_t index = 0; index < shots_.size(); ++index) {
            const Shot& shot = shots_[index];
            write(*std::array{&shot.round.measured, &shot.error, &shot.round.erased,
                              &shot.result.correction}[static_cast<size_t>(readout)],
                  index, records);
        }
    }

    uint64_t violated_checks(const Batch& batch) override {
        uint64_t violated = 0;
        for (const Shot& shot : std::span(shots_).subspan(batch.skipped))
            violated += shot.decoder->violated_checks(shot.error);
        return violated;
    }

    void score(std::span<uint8_t> outcomes) override {
        std::ranges::transform(shots_, outcomes.begin(), [&](const Shot& shot) { return outcome_of(shot); });
    }

    void count(const Batch& batch, Counts* blocks) override {
        for (const Shot& shot : std::span(shots_).subspan(batch.skipped)) {
            *blocks +=
                {1, outcome_of(shot) != 0 ? 1U : 0U, shot.result.status == status_timeout ? 1U : 0U, shot.result.steps};
        }
    }

private:
    struct Shot {
        std::unique_ptr<ReferenceDecoder> decoder;
        Bits error;
        ShotRound round;
        ShotResult result;
    };

    /// For each site, the shots that have a fault there.
    using Words = std::vector<uint32_t>;
    struct FaultWords {
        Words errors, measurements, erasures;
    };

    FaultWords words_of(const ListedFaults& faults) const {
        const auto words = [](std::span<const BitFlip> flips, uint32_t sites) {
            Words all(sites);
            for (const BitFlip& flip : flips) all[flip.site] ^= 1U << flip.shot;
            return all;
        };
        return {words(faults.errors, code_.qubits()), words(faults.measurements, code_.checks.rows()),
                faults.erasures ? words(*faults.erasures, code_.qubits()) : Words{}};
    }

    FaultWords draw(const NoiseModel& noise, const Batch& batch, bool is_perfect) const {
        const auto words = [&](const FlipDistribution& flips, uint64_t key, uint32_t sites) {
            Words all(sites);
            const scalar::AddNoise<uint32_t> kernel{
                {all.data(), sites, 1}, scalar::view_of(flips, flips.cumulative.data()), key, batch.first_shot / 32, 1};
            for (uint32_t tile = 0; tile < scalar::noise_tiles(sites); ++tile) kernel(tile, 0);
            return all;
        };
        const uint32_t cycle = shots_.back().round.cycle;
        FaultWords found{
            words(noise.qubit_flips, noise.qubit_key(cycle), code_.qubits()), Words(code_.checks.rows()), {}};
        if (!is_perfect)
            found.measurements = words(noise.measurement_flips, noise.measurement_key(cycle), code_.checks.rows());
        if (noise.erasures.is_empty()) return found;
        found.erasures = words(noise.erasures, noise.erasure_key(cycle), code_.qubits());
        const Words coins = words(noise.coins, noise.coin_key(cycle), code_.qubits());
        for (size_t qubit = 0; qubit < coins.size(); ++qubit)
            found.errors[qubit] ^= found.erasures[qubit] & coins[qubit];
        return found;
    }

    void decode(Shot& shot, bool is_perfect) const {
        options_.check_stop();
        if (shot.decoder && is_perfect) shot.result = shot.decoder->result(code_, shot.round);
        if (shot.decoder && !is_perfect) shot.decoder->noisy_cycle(shot.round);
        ++shot.round.cycle;
    }

    uint8_t outcome_of(const Shot& shot) const {
        Bits rest = shot.error;
        add_to(rest, shot.result.correction);
        return shot.result.status | (is_zero(code_.logicals.times(rest)) ? 0 : logical_error);
    }

    static void write(const Bits& bits, size_t shot, std::span<uint8_t> records) {
        if (!records.empty() && !bits.empty())
            std::ranges::copy(pack_bits(bits), &records[shot * record_bytes(bits.size())]);
    }

    const CssCode& code_;
    const EngineOptions options_;
    const ReferenceMaker make_decoder_;
    std::vector<Shot> shots_;
};

class ReferenceBackend final : public Backend {
public:
    explicit ReferenceBackend(std::shared_ptr<const Plan> plan) : plan_(std::move(plan)) {}

    std::unique_ptr<Engine> make_engine(EngineOptions options) const override {
        return std::make_unique<ReferenceEngine>(*plan_, std::move(options));
    }

private:
    std::shared_ptr<const Plan> plan_;
};

}  // namespace

std::unique_ptr<Backend> make_reference_backend(std::shared_ptr<const Plan> plan) {
    return std::make_unique<ReferenceBackend>(std::move(plan));
}

}  // namespace chromasweep
