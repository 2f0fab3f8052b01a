#include "kernels/backends/reference_backend.h"

#include <algorithm>

#include "host/memory_experiments/sampler.h"
#include "kernels/plan/records.h"
#include "kernels/restriction/reference_restriction.h"

namespace chromasweep {
namespace {

class ReferenceEngine final : public Engine {
public:
    ReferenceEngine(const Plan& plan, EngineOptions options)
        : code_(*plan.code), options_(std::move(options)), fresh_(plan, options_) {}

    uint32_t capacity() const override { return Sampler::group_shots; }

    std::vector<Counts> run(const NoiseModel& noise, uint64_t first, uint64_t end) override {
        std::vector<Counts> counts((end - 1) / block_shots - first / block_shots + 1);
        for (uint64_t shot = first; shot < end; ++shot) {
            counts[shot / block_shots - first / block_shots] += run_shot(noise, shot);
        }
        return counts;
    }

    void begin(uint32_t shots, Wanted /*wanted*/) override {
        shots_.clear();
        for (uint32_t shot = 0; shot < shots; ++shot) shots_.push_back(fresh_);
    }

    void feed(std::span<const uint8_t> records, uint32_t rounds, bool is_last,
              std::span<const uint8_t> erasures) override {
        for (size_t shot = 0; shot < shots_.size(); ++shot) {
            for (uint32_t round = 0; round < rounds; ++round) {
                const auto bits_in = [&](std::span<const uint8_t> all, size_t bits) {
                    return all.empty()
                               ? Bits{}
                               : unpack_bits(all.subspan(all.size() / shots_.size() * shot), round * bits, bits);
                };
                take(shots_[shot], bits_in(records, code_.checks.rows()), bits_in(erasures, code_.qubits()),
                     is_last && round + 1 == rounds);
            }
        }
    }

    void collect(const Decoded& decoded) override {
        for (size_t shot = 0; shot < shots_.size(); ++shot) {
            const auto write = [&](const Bits& bits, std::span<uint8_t> records) {
                if (!records.empty()) std::ranges::copy(pack_bits(bits), &records[shot * record_bytes(bits.size())]);
            };
            write(shots_[shot].correction, decoded.corrections);
            write(code_.logicals.times(shots_[shot].correction), decoded.observables);
            if (!decoded.status.empty()) decoded.status[shot] = shots_[shot].status;
            if (!decoded.weights.empty()) decoded.weights[shot] = shots_[shot].weight;
        }
    }

private:
    void take(ReferenceDecoder& decoder, const Bits& measured, const Bits& erased, bool is_perfect) const {
        options_.check_stop();
        if (is_perfect) {
            decoder.finish(measured, erased);
        } else {
            decoder.noisy_cycle(measured, erased);
        }
    }

    Counts run_shot(const NoiseModel& noise, uint64_t shot) const {
        ReferenceDecoder decoder = fresh_;
        Bits error(code_.qubits());
        for (uint32_t cycle = 0; cycle < noise.cycles; ++cycle) {
            add_to(error, flips_of_shot(noise.qubit_flips, noise.qubit_key(cycle), shot, code_.qubits()));
            Bits erased;
            if (!noise.erasures.is_empty()) {
                erased = flips_of_shot(noise.erasures, noise.erasure_key(cycle), shot, code_.qubits());
                const Bits coins = flips_of_shot(noise.coins, noise.coin_key(cycle), shot, code_.qubits());
                for (size_t qubit = 0; qubit < error.size(); ++qubit) error[qubit] ^= erased[qubit] & coins[qubit];
            }
            Bits measured = code_.checks.times(error);
            const bool is_perfect = cycle + 1 == noise.cycles;
            if (!is_perfect) {
                add_to(measured,
                       flips_of_shot(noise.measurement_flips, noise.measurement_key(cycle), shot, code_.checks.rows()));
            }
            take(decoder, measured, erased, is_perfect);
            if (options_.on_cycle && !is_perfect) options_.on_cycle(cycle, decoder.violated_checks(error));
        }
        add_to(error, decoder.correction);
        const bool is_corrected =
            decoder.status == status_ok && is_zero(code_.checks.times(error)) && is_zero(code_.logicals.times(error));
        return {1, is_corrected ? 0U : 1U, decoder.status == status_timeout ? 1U : 0U, decoder.steps};
    }

    const CssCode& code_;
    const EngineOptions options_;
    /// Each shot starts as a copy of this.
    const ReferenceDecoder fresh_;
    std::vector<ReferenceDecoder> shots_;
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
