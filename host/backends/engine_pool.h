// One decoder's plan and engines, for users' records.
#pragma once

#include "host/backends/placement.h"
#include "host/backends/scheduler.h"

namespace chromasweep {

class EnginePool {
public:
    using BatchAction = std::function<void(Engine& engine, size_t first, uint32_t shots)>;

    EnginePool(const std::shared_ptr<const CssCode>& code, const DecoderOptions& options);

    const CssCode& code() const { return *plan_->code; }
    const Plan& plan() const { return *plan_; }
    const ResolvedDecoder& decoder() const { return decoder_; }
    const Placement& placement() const { return placement_; }
    EngineOptions options() const;

    /// A sentence for each option that has no effect on records of so many cycles.
    std::vector<std::string> warnings(size_t cycles) const;
    /// Refuses a number of cycles that is past the limit.
    void check_cycles(size_t cycles) const;
    /// How many shots keep every thread busy, within a bound on their records' memory.
    size_t shots_per_call(size_t cycles) const;

    /// If the CPU takes over from a GPU, `action` gets some shots a second time.
    void for_each_batch(size_t shots, size_t cycles, const BatchAction& action, bool has_gaps = false) {
        placement_.falling_back([&] {
            Purpose purpose = purpose_of(shots, cycles);
            purpose.has_gaps = has_gaps;
            engines_.for_each_batch(shots, placement_.engines(), action, purpose);
        });
    }
    /// Runs noisy cycles, and gives the share of violated checks after each, as Engine::violated_checks() counts them.
    std::vector<double> history(const NoiseModel& noise, size_t shots);
    /// New engines that hold this many shots between them.
    std::vector<std::unique_ptr<Engine>> engines_for(size_t shots) const;

private:
    /// What an engine is sized for. Calls of about one size have the same, and share their engines.
    struct Purpose {
        size_t most_shots = 0;
        size_t cycles = 0;
        /// The shots that need room in the host's memory at one time.
        size_t held_shots = 0;
        bool is_on_gpu = false;
        bool has_gaps = false;

        bool operator==(const Purpose&) const = default;
    };

    Purpose purpose_of(size_t shots, size_t cycles) const;
    size_t io_bytes(size_t cycles) const;
    void require_ram(size_t shots, size_t cycles) const;
    std::unique_ptr<Engine> make_engine(Purpose purpose, bool is_stream = false) const;

    const ResolvedDecoder decoder_;
    const Placement placement_;
    Rates p_;
    Rates q_;
    const std::function<void()> poll_;
    bool was_given_noise_ = false;
    std::shared_ptr<const Plan> plan_;
    std::unique_ptr<Backend> backend_;
    WorkerPool<Engine, Purpose> engines_;
};

}  // namespace chromasweep
