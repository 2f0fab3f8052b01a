#include "host/backends/shared_engines.h"

#include <chrono>
#include <mutex>
#include <semaphore>
#include <utility>

#include "kernels/backends/cuda_backend.h"
#include "kernels/plan/lazy.h"

namespace chromasweep {
namespace {

/// A batch with more faults or records than this gets an engine of its own, and no more of it is noted.
constexpr size_t most_noted_bytes = size_t{16} << 20;

class SharedEngines final : public Backend {
public:
    explicit SharedEngines(std::unique_ptr<Backend> gpu) : gpu_(std::move(gpu)) {}

    std::unique_ptr<Engine> make_engine(EngineOptions options) const override;

    /// An idle engine, or else a new one. It is idle again when the pointer ends.
    std::shared_ptr<Engine> take(const EngineOptions& options, uint32_t shots = 0) const {
        std::unique_ptr<Engine> engine = take_idle(options);
        const auto has_rates = [&] { return engine->options().p == options.p && engine->options().q == options.q; };
        if (engine && !has_rates() && !engine->assume(options.p, options.q)) engine.reset();
        if (!engine) engine = gpu_->make_engine(options);
        if (engine->capacity() < shots) throw GpuOutOfMemory("a batch no longer fits in the free GPU memory");
        return {engine.release(), [this, exceptions = std::uncaught_exceptions()](Engine* returned) {
                    std::unique_ptr<Engine> owned(returned);
                    const std::scoped_lock lock(mutex_);
                    if (std::uncaught_exceptions() == exceptions && idle_.size() < engines_per_gpu)
                        idle_.push_back(std::move(owned));
                }};
    }

    /// Waits until fewer than engines_per_gpu threads have a turn. It ends with the pointer.
    std::shared_ptr<void> wait_for_turn(const EngineOptions& options) const {
        while (!turns_.try_acquire_for(std::chrono::milliseconds(20))) options.check_stop();
        return {nullptr, [this](void* /*nothing*/) { turns_.release(); }};
    }

    /// What all the borrowed engines can hold. Where memory is short, the last that is made is the smallest.
    uint32_t borrowed_capacity(const EngineOptions& options) const {
        return borrowed_capacity_.get([&] {
            std::vector<std::shared_ptr<Engine>> engines;
            uint32_t least = block_shots;
            while (engines.size() < engines_per_gpu)
                least = std::min(least, engines.emplace_back(take(options))->capacity());
            return least;
        });
    }

private:
    /// Idle engines of another size only take up memory, and are dropped.
    std::unique_ptr<Engine> take_idle(const EngineOptions& options) const {
        const std::scoped_lock lock(mutex_);
        std::erase_if(idle_, [&](const std::unique_ptr<Engine>& engine) {
            const EngineOptions& own = engine->options();
            return own.most_shots != options.most_shots || own.is_noisy != options.is_noisy ||
                   own.io_bytes != options.io_bytes;
        });
        if (idle_.empty()) return nullptr;
        std::unique_ptr<Engine> engine = std::move(idle_.back());
        idle_.pop_back();
        return engine;
    }

    const std::unique_ptr<Backend> gpu_;
    mutable std::mutex mutex_;
    mutable std::vector<std::unique_ptr<Engine>> idle_;
    mutable std::counting_semaphore<engines_per_gpu> turns_{engines_per_gpu};
    Lazy<uint32_t> borrowed_capacity_;
};

/// No thread waits while it has a turn, so two sectors on one GPU cannot deadlock.
class BorrowingEngine final : public Engine {
public:
    BorrowingEngine(const SharedEngines& shared, EngineOptions options)
        : shared_(shared),
          options_(std::move(options)),
          own_(options_.most_shots > block_shots ? shared.take(options_) : nullptr),
          capacity_(own_ ? own_->capacity() : shared.borrowed_capacity(with_whole_block())) {}

    uint32_t capacity() const override { return capacity_; }
    const EngineOptions& options() const override { return options_; }

    void begin(uint32_t shots, Wanted wanted) override {
        noted_.clear();
        noted_bytes_ = 0;
        noted_.emplace_back([=](Engine& engine) { engine.begin(shots, wanted); });
    }

    void feed(std::span<const uint8_t> records, uint32_t rounds, bool is_last,
              std::span<const uint8_t> erasures) override {
        if (!has_room_for(records.size() + erasures.size())) return own().feed(records, rounds, is_last, erasures);
        noted_.emplace_back([=, records = copy_of(records), erasures = copy_of(erasures)](Engine& engine) {
            engine.feed(records, rounds, is_last, erasures);
        });
    }

    void run_cycle(const Batch& batch, const CycleFaults& faults, bool is_last) override {
        const auto* listed = std::get_if<ListedFaults>(&faults);
        const ListedFaults lists = listed ? *listed : ListedFaults{};
        const std::span<const BitFlip> erased = lists.erasures.value_or(std::span<const BitFlip>());
        if (!has_room_for(lists.errors.size_bytes() + lists.measurements.size_bytes() + erased.size_bytes()))
            return own().run_cycle(batch, faults, is_last);
        noted_.emplace_back([=, errors = copy_of(lists.errors), measurements = copy_of(lists.measurements),
                             erasures = copy_of(erased)](Engine& engine) {
            ListedFaults copied{errors, measurements};
            if (lists.erasures) copied.erasures = erasures;
            engine.run_cycle(batch, std::holds_alternative<ListedFaults>(faults) ? copied : faults, is_last);
        });
    }

    void collect(const Decoded& decoded) override {
        finish([&](Engine& engine) { engine.collect(decoded); });
    }
    void score(std::span<uint8_t> outcomes) override {
        finish([&](Engine& engine) { engine.score(outcomes); });
    }
    void count(const Batch& batch, Counts* blocks) override {
        finish([&](Engine& engine) { engine.count(batch, blocks); });
    }

    // A batch goes on after these.
    void read(Readout readout, std::span<uint8_t> records) override { own().read(readout, records); }
    uint64_t violated_checks(const Batch& batch) override { return own().violated_checks(batch); }

private:
    using Call = std::function<void(Engine&)>;

    template <class T>
    static std::vector<T> copy_of(std::span<const T> items) {
        return {items.begin(), items.end()};
    }

    EngineOptions with_whole_block() const {
        EngineOptions options = options_;
        options.most_shots = block_shots;
        return options;
    }

    bool has_room_for(size_t bytes) {
        constexpr size_t bytes_of_call = 256;
        return !own_ && (noted_bytes_ += bytes + bytes_of_call) <= most_noted_bytes;
    }

    Engine& caught_up(Engine& engine) {
        for (const Call& call : std::exchange(noted_, {})) call(engine);
        return engine;
    }

    Engine& own() {
        if (!own_) own_ = shared_.take(with_whole_block(), capacity_);
        return caught_up(*own_);
    }

    void finish(const Call& last) {
        if (own_) return last(own());
        const std::shared_ptr<void> turn = shared_.wait_for_turn(options_);
        last(caught_up(*shared_.take(with_whole_block(), capacity_)));
    }

    const SharedEngines& shared_;
    const EngineOptions options_;
    std::shared_ptr<Engine> own_;
    const uint32_t capacity_;

    // Of one batch.
    std::vector<Call> noted_;
    size_t noted_bytes_ = 0;
};

std::unique_ptr<Engine> SharedEngines::make_engine(EngineOptions options) const {
    return std::make_unique<BorrowingEngine>(*this, std::move(options));
}

}  // namespace

std::unique_ptr<Backend> with_shared_engines(std::unique_ptr<Backend> gpu) {
    return std::make_unique<SharedEngines>(std::move(gpu));
}

}  // namespace chromasweep
