#include "chromasweep/decoder.h"

#include <cmath>

#include "host/api/internals.h"
#include "host/backends/engine_pool.h"
#include "host/formats/detection_events.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

/// Room for the results of some shots, which engines fill a batch at a time.
struct Results {
    Results(const EnginePool& pool, size_t shots, Wanted wanted)
        : qubit_bytes(wanted == Wanted::corrections ? record_bytes(pool.code().qubits()) : 0),
          observable_bytes(record_bytes(pool.code().logicals.rows())),
          all{std::vector<uint8_t>(shots * qubit_bytes), std::vector<uint8_t>(shots * observable_bytes),
              std::vector<Status>(shots), std::vector<double>(pool.decoder().row->is_local ? 0 : shots)} {}

    Decoded slice(size_t first, size_t shots) {
        return {std::span(all.qubits).subspan(first * qubit_bytes, shots * qubit_bytes),
                std::span(all.observables).subspan(first * observable_bytes, shots * observable_bytes),
                {reinterpret_cast<uint8_t*>(all.status.data()) + first, shots},
                all.weights.empty() ? std::span<double>() : std::span(all.weights).subspan(first, shots)};
    }

    Corrections finish() {
        for (size_t shot = 0; shot < all.weights.size(); ++shot) {
            if (all.status[shot] != Status::ok) all.weights[shot] = HUGE_VAL;
        }
        return std::move(all);
    }

    size_t qubit_bytes;
    size_t observable_bytes;
    Corrections all;
};

/// Of records of one length, those of some shots.
std::span<const uint8_t> records_of(std::span<const uint8_t> all, size_t shots, size_t first, size_t count) {
    return all.subspan(all.size() / shots * first, all.size() / shots * count);
}

void check_erasures(std::span<const uint8_t> erasures, size_t shots, size_t bits) {
    if (erasures.empty() || erasures.size() == shots * record_bytes(bits)) return;
    refuse("expected {} bytes of erasures, but got {}", shots * record_bytes(bits), erasures.size());
}

static_assert(uint8_t(Status::ok) == status_ok && uint8_t(Status::timeout) == status_timeout &&
              uint8_t(Status::invalid) == status_invalid);

}  // namespace

struct DecoderStream::State {
    std::shared_ptr<EnginePool> pool;
    size_t shots;
    std::vector<std::unique_ptr<Engine>> engines;
    size_t rounds = 0;

    void check(std::span<const uint8_t> syndromes) const {
        const size_t expected = shots * record_bytes(pool->code().checks.rows());
        if (syndromes.size() != expected) {
            refuse("expected {} bytes of syndromes, but got {}", expected, syndromes.size());
        }
        pool->check_cycles(rounds + 1);
    }

    /// Calls `action` with each engine, its first shot and how many it has.
    template <class Action>
    void for_each_batch(Action action) {
        size_t first = 0;
        for (const auto& engine : engines) {
            const size_t count = std::min<size_t>(engine->capacity(), shots - first);
            action(*engine, first, count);
            first += count;
        }
    }

    /// Takes the state out while engines work: if one throws, the stream has ended.
    static std::unique_ptr<State> feed(std::unique_ptr<State>& held, std::span<const uint8_t> syndromes,
                                       std::span<const uint8_t> erasures, bool is_last) {
        if (!held) refuse("this stream has ended");
        held->check(syndromes);
        check_erasures(erasures, held->shots, held->pool->code().qubits());
        std::unique_ptr<State> state = std::move(held);
        state->for_each_batch([&](Engine& engine, size_t first, size_t count) {
            engine.feed(records_of(syndromes, state->shots, first, count), 1, is_last,
                        records_of(erasures, state->shots, first, count));
        });
        ++state->rounds;
        return state;
    }
};

DecoderStream::DecoderStream(std::unique_ptr<State> state) : state_(std::move(state)) {}
DecoderStream::DecoderStream(DecoderStream&&) noexcept = default;
DecoderStream& DecoderStream::operator=(DecoderStream&&) noexcept = default;
DecoderStream::~DecoderStream() = default;

void DecoderStream::push(std::span<const uint8_t> syndromes, std::span<const uint8_t> erasures) {
    state_ = State::feed(state_, syndromes, erasures, false);
}

Corrections DecoderStream::finish(std::span<const uint8_t> syndromes, std::span<const uint8_t> erasures) {
    const std::unique_ptr<State> state = State::feed(state_, syndromes, erasures, true);
    Results results(*state->pool, state->shots, Wanted::corrections);
    state->for_each_batch(
        [&](Engine& engine, size_t first, size_t count) { engine.collect(results.slice(first, count)); });
    return results.finish();
}

Decoder::Decoder(const Code& code, const DecoderOptions& options) {
    pool_ = std::make_shared<EnginePool>(Internals::of(code), options);
}

Corrections Decoder::decode_batch(std::span<const uint8_t> syndromes, size_t cycles) const {
    return decode_batch(syndromes, BatchOptions{cycles});
}

Corrections Decoder::decode_batch(std::span<const uint8_t> syndromes, const BatchOptions& options) const {
    const size_t cycles = options.cycles;
    pool_->check_cycles(cycles);
    const size_t stride = record_bytes(cycles * pool_->code().checks.rows());
    if (syndromes.size() % stride != 0) {
        refuse("a record has {} bytes, but the syndromes have {}, which is no multiple", stride, syndromes.size());
    }
    const size_t shots = syndromes.size() / stride;
    check_erasures(options.erasures, shots, cycles * pool_->code().qubits());
    const Wanted wanted = options.observables_only ? Wanted::observables : Wanted::corrections;
    Results results(*pool_, shots, wanted);
    const size_t gaps = options.with_gaps ? pool_->code().logicals.rows() : 0;
    if (const std::string misfit = gaps_misfit(pool_->decoder()); options.with_gaps && !misfit.empty())
        refuse("{}", misfit);
    results.all.gaps.resize(shots * gaps);
    const auto decode = [&](Engine& engine, size_t first, uint32_t count) {
        std::span<const uint8_t> records = records_of(syndromes, shots, first, count);
        std::vector<uint8_t> raw;
        if (options.detection_events && cycles > 1) {
            raw.assign(records.begin(), records.end());
            to_raw_syndromes(raw, cycles, pool_->code().checks.rows());
            records = raw;
        }
        engine.begin(count, wanted);
        engine.feed(records, static_cast<uint32_t>(cycles), true, records_of(options.erasures, shots, first, count));
        engine.collect(results.slice(first, count));
        if (gaps > 0) std::ranges::copy(*engine.options().gaps, &results.all.gaps[first * gaps]);
    };
    pool_->for_each_batch(shots, cycles, decode, gaps > 0);
    return results.finish();
}

DecoderStream Decoder::stream(size_t shots) const {
    auto state = std::make_unique<DecoderStream::State>(DecoderStream::State{pool_, shots, pool_->engines_for(shots)});
    state->for_each_batch([](Engine& engine, size_t /*first*/, size_t count) {
        engine.begin(static_cast<uint32_t>(count), Wanted::corrections);
    });
    return DecoderStream(std::move(state));
}

std::string Decoder::backend() const {
    return pool_->placement().describe();
}

}  // namespace chromasweep
