// The steps of an experiment and the decoding of users' records, written once for every device.
#pragma once

#include <algorithm>
#include <bit>

#include "kernels/batch/batch_decoder.h"
#include "kernels/sites/noise.h"
#include "kernels/sites/transpose.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <DeviceLike Device>
class DeviceEngine final : public Engine {
public:
    using Word = typename Device::Word;
    static constexpr uint32_t lanes = limbs<Word> * 32;

    /// `most_words` words must make a whole number of blocks, or divide one. `make_decoder` takes a context and a plan.
    template <class MakeDecoder>
    DeviceEngine(Device device, const Plan& plan, EngineOptions options, uint32_t most_words, MakeDecoder make_decoder)
        : device_(std::move(device)),
          plan_(plan),
          options_(std::move(options)),
          context_{device_, options_, most_words},
          checks_(context_.view(plan.code->checks)),
          logicals_(context_.view(plan.code->logicals)),
          decoder_(make_decoder(context_, plan)),
          error_(plan.code->qubits(), most_words),
          measurements_{{plan.code->checks.rows(), most_words},
                        {Device::is_gpu ? plan.code->checks.rows() : 0, most_words}},
          correction_(plan.code->qubits(), most_words),
          observables_(plan.code->logicals.rows(), most_words),
          flags_(flag_count, most_words) {}

    uint32_t capacity() const override { return context_.most_words * lanes; }
    const EngineOptions& options() const override { return options_; }

    bool assume(const Rates& p, const Rates& q) override {
        if (!Device::is_gpu) return false;  // A toric decoder on the host would have to build its graphs again.
        [[maybe_unused]] const auto scope = device_.activate();
        options_.p = p;
        options_.q = q;
        if (decoder_) decoder_->assume(options_);
        return true;
    }

    void begin(uint32_t shots, Wanted wanted) override {
        [[maybe_unused]] const auto scope = device_.activate();
        shots_ = shots;
        words_ = context_.words_for(shots);
        cycle_ = 0;
        if (options_.gaps) options_.gaps->clear();
        if (decoder_) decoder_->begin(shots, wanted);
    }

    void feed(std::span<const uint8_t> records, uint32_t rounds, bool is_last,
              std::span<const uint8_t> erasures) override {
        [[maybe_unused]] const auto scope = device_.activate();
        const std::span sent(device_.send(records, syndrome_slot), records.size());
        const std::span sent_erasures(device_.send(erasures, erasure_slot), erasures.size());
        take_erasures(!erasures.empty());
        for (uint32_t round = 0; round < rounds; ++round) {
            options_.check_stop();
            unpack(sent, round, next_measurement());
            if (erased_.data) unpack(sent_erasures, round, erased_);
            decode(is_last && round + 1 == rounds);
        }
    }

    void collect(const Decoded& decoded) override {
        [[maybe_unused]] const auto scope = device_.activate();
        const Field<Word> correction = correction_.field(words_);
        device_.launch(correction.sites, words_, DropFlagged<Word>{correction, flags_.field(words_)});
        if (!decoded.corrections.empty()) pack(correction, decoded.corrections);
        if (!decoded.observables.empty()) {
            const Field<Word> observables = observables_.field(words_);
            device_.launch(observables.sites, words_, Measure<Word>{logicals_, correction, observables});
            pack(observables, decoded.observables);
        }
        if (!decoded.weights.empty()) std::ranges::copy(decoder_->weights(), decoded.weights.begin());
        if (!decoded.status.empty()) write({flags_.field(words_), {}, nullptr}, decoded.status);
    }

    void run_cycle(const Batch& batch, const CycleFaults& faults, bool is_last) override {
        [[maybe_unused]] const auto scope = device_.activate();
        options_.check_stop();
        if (cycle_ == 0) device_.clear(error_.field(words_));
        next_measurement();
        if (const auto* listed = std::get_if<ListedFaults>(&faults)) {
            measure_listed(*listed);
        } else {
            measure_sampled(*std::get<const NoiseModel*>(faults), batch.first_shot, is_last);
        }
        decode(is_last);
    }

    void read(Readout readout, std::span<uint8_t> records) override {
        [[maybe_unused]] const auto scope = device_.activate();
        const Field<Word> fields[] = {measured_, error_.field(words_), erased_, correction_.field(words_)};
        if (const Field<Word> field = fields[static_cast<size_t>(readout)]; field.data) pack(field, records);
    }

    uint64_t violated_checks(const Batch& batch) override {
        [[maybe_unused]] const auto scope = device_.activate();
        // It may hold several copies for each word of shots.
        const Field<Word> field = decoder_->residual(error_.field(words_), measured_);
        std::vector<uint8_t> records(shots_ * record_bytes(field.sites));
        uint64_t violated = 0;
        for (uint32_t first = 0; first < field.columns; first += words_) {
            pack({field[first].data, field.sites, field.columns}, records);
            for (uint8_t byte : std::span(records).subspan(batch.skipped * record_bytes(field.sites)))
                violated += std::popcount(byte);
        }
        return violated;
    }

    void score(std::span<uint8_t> bytes) override {
        [[maybe_unused]] const auto scope = device_.activate();
        write(outcomes(), bytes);
    }

    void count(const Batch& batch, Counts* blocks) override {
        [[maybe_unused]] const auto scope = device_.activate();
        device_.count(outcomes(), batch.skipped, shots_, blocks);
    }

private:
    /// A GPU's stages may read the last cycle's too, so there two buffers take turns.
    Field<Word> next_measurement() { return measured_ = measurements_[Device::is_gpu ? cycle_ % 2 : 0].field(words_); }

    void measure_listed(const ListedFaults& faults) {
        const auto flip = [&](std::span<const BitFlip> flips, Slot slot, Field<Word> field) {
            device_.launch(static_cast<uint32_t>(flips.size()), 1, FlipListed<Word>{device_.send(flips, slot), field});
        };
        flip(faults.errors, error_slot, error_.field(words_));
        take_erasures(faults.erasures.has_value());
        if (faults.erasures) {
            device_.clear(erased_);
            flip(*faults.erasures, erasure_slot, erased_);
        }
        measure({}, 0, 0);
        flip(faults.measurements, syndrome_slot, measured_);
    }

    void measure_sampled(const NoiseModel& noise, uint64_t first_shot, bool is_perfect) {
        const auto send = [&](const FlipDistribution& flips, Slot slot) {
            if (cycle_ == 0) tables_[slot] = view_of(flips, device_.send(std::span(flips.cumulative), slot));
            return tables_[slot];
        };
        const Field<Word> error = error_.field(words_);
        add_noise(error, send(noise.qubit_flips, error_slot), noise.qubit_key(cycle_), first_shot);
        take_erasures(!noise.erasures.is_empty());
        if (erased_.data) {
            device_.clear(erased_);
            add_noise(erased_, send(noise.erasures, erasure_slot), noise.erasure_key(cycle_), first_shot);
            add_noise(error, view_of(noise.coins, nullptr), noise.coin_key(cycle_), first_shot, erased_);
        }
        measure(is_perfect ? FlipsView{} : send(noise.measurement_flips, syndrome_slot), noise.measurement_key(cycle_),
                first_shot);
    }

    void decode(bool is_last) {
        const Round<Word> round{cycle_++, measured_, erased_};
        if (!decoder_) return;
        if (!is_last) return decoder_->noisy_cycle(round);
        const Field<Word> correction = correction_.cleared(device_, words_);
        const Field<Word> flags = flags_.cleared(device_, words_);
        decoder_->finish(round, correction, flags);
        if (plan_.is_always_valid) return;
        device_.launch(round.measured.sites, words_, CompareSyndrome<Word>{checks_, correction, round.measured, flags});
    }

    Outcomes<Word> outcomes() {
        if (!decoder_) {
            device_.clear(correction_.field(words_));
            device_.clear(flags_.field(words_));
        }
        const Field<Word> observables = observables_.field(words_);
        device_.launch(observables.sites, words_,
                       MeasureLogicals<Word>{logicals_, error_.field(words_), correction_.field(words_), observables});
        return {flags_.field(words_), observables, decoder_ ? decoder_->steps() : nullptr};
    }

    void write(const Outcomes<Word>& outcomes, std::span<uint8_t> bytes) {
        device_.launch(shots_, 1, WriteOutcomes<Word>{outcomes, device_.outbox(bytes)});
        device_.receive(bytes);
    }

    AddNoise<Word> noise_on(Field<Word> field, const FlipsView& flips, uint64_t key, uint64_t first_shot,
                            Field<Word> mask = {}) const {
        return {field, flips, key, first_shot / 32, (shots_ + 31) / 32, mask};
    }

    void add_noise(Field<Word> field, const FlipsView& flips, uint64_t key, uint64_t first_shot,
                   Field<Word> mask = {}) {
        if (flips.dense_threshold == 0 && flips.entries == 0) return;
        device_.launch(noise_tiles(field.sites), words_, noise_on(field, flips, key, first_shot, mask));
    }

    void measure(const FlipsView& flips, uint64_t key, uint64_t first_shot) {
        const Field<Word> measured = measured_;
        const Measure<Word> kernel{checks_, error_.field(words_), measured};
        if (flips.dense_threshold == 0 && flips.entries > 0) {
            return device_.launch(noise_tiles(measured.sites), words_,
                                  MeasureWithSparseFlips<Word>{kernel, noise_on(measured, flips, key, first_shot)});
        }
        device_.launch(measured.sites, words_, kernel);
        add_noise(measured, flips, key, first_shot);
    }

    /// The field gets its memory when it is first needed.
    void take_erasures(bool are_there_any) {
        if (are_there_any && !erasure_buffer_) erasure_buffer_.emplace(plan_.code->qubits(), context_.most_words);
        erased_ = are_there_any && erasure_buffer_ ? erasure_buffer_->field(words_) : Field<Word>{};
    }

    void unpack(std::span<const uint8_t> records, uint32_t round, Field<Word> field) {
        device_.launch(
            record_tiles(field.sites), words_,
            Unpack<Word>{records.data(), records.size() / shots_, size_t{round} * field.sites, shots_, field});
    }

    void pack(Field<Word> field, std::span<uint8_t> records) {
        device_.launch(record_tiles(field.sites), words_,
                       Pack<Word>{field, shots_, device_.outbox(records), record_bytes(field.sites)});
        device_.receive(records);
    }

    Device device_;
    const Plan& plan_;
    EngineOptions options_;
    const EngineContext<Device> context_;
    const CsrView checks_, logicals_;
    /// Null for a plan without one.
    const std::unique_ptr<BatchDecoder<Word>> decoder_;
    FieldBuffer<Device> error_, measurements_[2], correction_, observables_, flags_;
    std::optional<FieldBuffer<Device>> erasure_buffer_;

    // Of one batch.
    uint32_t shots_ = 0;
    uint32_t words_ = 0;
    uint32_t cycle_ = 0;
    Field<Word> measured_;
    /// Empty if the cycle has no erasures.
    Field<Word> erased_;
    FlipsView tables_[slot_count] = {};
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
