// The experiment's loop and the decoding of users' records, written once for every device.
#pragma once

#include <algorithm>
#include <bit>

#include "kernels/restriction/restriction_decoder.h"
#include "kernels/sites/noise.h"
#include "kernels/sites/transpose.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Device>
class DeviceEngine final : public Engine {
public:
    using Word = typename Device::Word;
    static constexpr uint32_t lanes = limbs<Word> * 32;

    /// `most_words` words must make a whole number of blocks, or divide one.
    DeviceEngine(Device device, const Plan& plan, const PlanView& view, EngineOptions options, uint32_t most_words)
        : device_(std::move(device)),
          code_(*plan.code),
          view_(view),
          options_(std::move(options)),
          most_words_(most_words),
          decoder_(device_, plan, view_, options_, most_words),
          error_(code_.qubits(), most_words),
          measured_(code_.checks.rows(), most_words),
          observables_(code_.logicals.rows(), most_words) {}

    uint32_t capacity() const override { return most_words_ * lanes; }

    std::vector<Counts> run(const NoiseModel& noise, uint64_t first, uint64_t end) override {
        [[maybe_unused]] const auto scope = device_.activate();
        const auto sent = [&](const FlipDistribution& flips, int slot) {
            return view_of(flips, device_.send(flips.cumulative, slot));
        };
        const FlipsView qubit_flips = sent(noise.qubit_flips, 0);
        const FlipsView measurement_flips = sent(noise.measurement_flips, 1);
        const FlipsView erasures = sent(noise.erasures, 2);
        std::vector<Counts> counts((end - 1) / block_shots - first / block_shots + 1);
        // Batches start at multiples of this, so that no word is shared by two groups of noise or two blocks.
        const uint32_t alignment = std::min(capacity(), block_shots);
        for (uint64_t start = first - first % alignment; start < end; start += capacity()) {
            begin(static_cast<uint32_t>(std::min<uint64_t>(capacity(), end - start)), Wanted::observables);
            const Field<Word> error = error_.cleared(device_, words_);
            const Field<Word> measured = measured_.field(words_);
            const Field<Word> erased = erased_field(!noise.erasures.is_empty());
            for (uint32_t cycle = 0; cycle < noise.cycles; ++cycle) {
                options_.check_stop();
                add_noise(error, qubit_flips, noise.qubit_key(cycle), start);
                if (erased.data) {
                    device_.clear(erased);
                    add_noise(erased, erasures, noise.erasure_key(cycle), start);
                    add_noise(error, view_of(noise.coins, nullptr), noise.coin_key(cycle), start, erased);
                }
                const bool is_perfect = cycle + 1 == noise.cycles;
                measure(error, measured, is_perfect ? FlipsView{} : measurement_flips, noise.measurement_key(cycle),
                        start);
                if (is_perfect) break;
                decoder_.noisy_cycle(measured, erased);
                if (options_.on_cycle) options_.on_cycle(cycle, count_violated(decoder_.residual(error, measured)));
            }
            decoder_.finish(measured, erased);
            const Outcomes<Word> outcomes{decoder_.flags, observables_.field(words_), decoder_.steps()};
            device_.launch(code_.logicals.rows(), words_,
                           MeasureLogicals<Word>{view_.logicals, error, decoder_.correction, outcomes.observables});
            device_.count(outcomes, static_cast<uint32_t>(std::max(first, start) - start), shots_,
                          &counts[start / block_shots - first / block_shots]);
        }
        return counts;
    }

    void begin(uint32_t shots, Wanted wanted) override {
        [[maybe_unused]] const auto scope = device_.activate();
        shots_ = shots;
        words_ = (shots + lanes - 1) / lanes;
        decoder_.begin(shots, words_, wanted);
    }

    void feed(std::span<const uint8_t> records, uint32_t rounds, bool is_last,
              std::span<const uint8_t> erasures) override {
        [[maybe_unused]] const auto scope = device_.activate();
        const std::span sent(device_.send(records, 0), records.size());
        const std::span sent_erasures(device_.send(erasures, 1), erasures.size());
        const Field<Word> measured = measured_.field(words_);
        const Field<Word> erased = erased_field(!erasures.empty());
        for (uint32_t round = 0; round < rounds; ++round) {
            options_.check_stop();
            unpack(sent, round, measured);
            if (erased.data) unpack(sent_erasures, round, erased);
            if (is_last && round + 1 == rounds) {
                decoder_.finish(measured, erased);
            } else {
                decoder_.noisy_cycle(measured, erased);
            }
        }
    }

    void collect(const Decoded& decoded) override {
        [[maybe_unused]] const auto scope = device_.activate();
        const Field<Word> correction = decoder_.correction;
        device_.launch(correction.sites, words_, DropFlagged<Word>{correction, decoder_.flags});
        if (!decoded.corrections.empty()) pack(correction, decoded.corrections);
        if (!decoded.observables.empty()) pack(overlaps(correction), decoded.observables);
        if (!decoded.weights.empty()) std::ranges::copy(decoder_.weights(), decoded.weights.begin());
        if (!decoded.status.empty()) {
            device_.launch(shots_, 1, WriteStatus<Word>{{decoder_.flags, {}, nullptr}, device_.outbox(decoded.status)});
            device_.receive(decoded.status);
        }
    }

private:
    AddNoise<Word> noise_on(Field<Word> field, const FlipsView& flips, uint64_t key, uint64_t first_shot,
                            Field<Word> mask = {}) const {
        return {field, flips, key, first_shot / 32, (shots_ + 31) / 32, mask};
    }

    void add_noise(Field<Word> field, const FlipsView& flips, uint64_t key, uint64_t first_shot,
                   Field<Word> mask = {}) {
        if (flips.dense_threshold == 0 && flips.entries == 0) return;
        device_.launch(noise_tiles(field.sites), words_, noise_on(field, flips, key, first_shot, mask));
    }

    void measure(Field<Word> error, Field<Word> measured, const FlipsView& flips, uint64_t key, uint64_t first_shot) {
        const Measure<Word> kernel{view_.checks, error, measured};
        if (flips.dense_threshold == 0 && flips.entries > 0) {
            return device_.launch(noise_tiles(measured.sites), words_,
                                  MeasureWithSparseFlips<Word>{kernel, noise_on(measured, flips, key, first_shot)});
        }
        device_.launch(measured.sites, words_, kernel);
        add_noise(measured, flips, key, first_shot);
    }

    /// Gets its memory when it is first needed.
    Field<Word> erased_field(bool is_needed) {
        if (!is_needed) return {};
        if (!erased_) erased_.emplace(code_.qubits(), most_words_);
        return erased_->field(words_);
    }

    /// The field may hold several copies for each word of shots.
    uint64_t count_violated(Field<Word> field) {
        const size_t stride = record_bytes(field.sites);
        std::vector<uint8_t> records(shots_ * stride);
        uint64_t violated = 0;
        for (uint32_t first = 0; first < field.columns; first += words_) {
            pack({field[first].data, field.sites, field.columns}, records);
            for (uint8_t byte : records) violated += std::popcount(byte);
        }
        return violated;
    }

    void unpack(std::span<const uint8_t> records, uint32_t round, Field<Word> field) {
        device_.launch(
            record_tiles(field.sites), words_,
            Unpack<Word>{records.data(), records.size() / shots_, size_t{round} * field.sites, shots_, field});
    }

    Field<Word> overlaps(Field<Word> qubits) {
        const Field<Word> observables = observables_.field(words_);
        device_.launch(observables.sites, words_, Measure<Word>{view_.logicals, qubits, observables});
        return observables;
    }

    void pack(Field<Word> field, std::span<uint8_t> records) {
        device_.launch(record_tiles(field.sites), words_,
                       Pack<Word>{field, shots_, device_.outbox(records), record_bytes(field.sites)});
        device_.receive(records);
    }

    Device device_;
    const CssCode& code_;
    const PlanView view_;
    const EngineOptions options_;
    const uint32_t most_words_;
    BatchDecoder<Device> decoder_;
    FieldBuffer<Device> error_, measured_, observables_;
    std::optional<FieldBuffer<Device>> erased_;

    // Of one batch.
    uint32_t shots_ = 0;
    uint32_t words_ = 0;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
