#include "host/studies/workers.h"

#include <algorithm>
#include <map>

namespace chromasweep {
namespace {

/// Long enough that asking for work costs nothing, and short enough that little is done past max_errors.
constexpr double seconds_per_work = 0.1;

/// Takes the shots of one point.
class Runner {
public:
    Runner(const Setup& setup, const Sectors& sectors, const Work& work) {
        if (setup.config.pauli) {
            scorer_ = std::make_unique<CodeScorer>(sectors, setup.noise(work.p, work.q, work.erasure, work.cycles),
                                                   check_abandoned);
            return;
        }
        const Sector& sector = *sectors[0];
        noise_ = std::make_unique<NoiseModel>(sector.code(), work.p, work.q, work.cycles, work.seed, work.erasure);
        min_gap_ = setup.config.decoders[work.decoder].min_gap();
        logicals_ = sector.code().logicals.rows();
        engine_ = sector.backend->make_engine({.p = work.p,
                                               .q = work.q,
                                               .most_shots = work.most_shots,
                                               .is_noisy = work.cycles > 1,
                                               .poll = check_abandoned,
                                               .gaps = min_gap_ ? std::make_shared<std::vector<double>>() : nullptr});
    }

    /// A GPU takes hardly longer for a full batch than for one block.
    uint64_t least_blocks() const { return engine_ ? std::min(engine_->capacity() / block_shots, 256U) : 1; }

    std::vector<BlockCounts> run(const Work& work) {
        if (min_gap_) return run_postselected(work);
        std::vector<BlockCounts> blocks;
        if (engine_) {
            for (const Counts& counts : engine_->run(*noise_, work.first, work.end)) blocks.push_back({counts});
            return blocks;
        }
        std::vector<uint8_t> outcomes;
        for (uint64_t first = work.first; first < work.end; first += outcomes.size()) {
            outcomes.resize(std::min<uint64_t>(work.end - first, block_shots - first % block_shots));
            scorer_->score_fresh(work.seed, first, outcomes);
            const auto count = [&](int failures) -> uint64_t {
                return std::ranges::count_if(outcomes, [&](uint8_t outcome) { return (outcome & failures) != 0; });
            };
            blocks.push_back({{outcomes.size(), count(x_failure | z_failure), count(timeout_failure)},
                              count(x_failure),
                              count(z_failure)});
        }
        return blocks;
    }

private:
    /// A shot that could not be decoded has the gap 0.
    std::vector<BlockCounts> run_postselected(const Work& work) {
        std::vector<BlockCounts> blocks((work.end - 1) / block_shots - work.first / block_shots + 1);
        const auto count = [&](const Batch& batch) {
            std::vector<uint8_t> outcomes(batch.shots);
            engine_->score(outcomes);
            for (uint32_t shot = batch.skipped; shot < batch.shots; ++shot) {
                // An engine may have left out the skipped shots.
                const auto gaps = std::span(*engine_->options().gaps).last((batch.shots - shot) * logicals_);
                const bool is_discarded = std::ranges::min(gaps.first(logicals_)) < *min_gap_;
                BlockCounts& block = blocks[(batch.first_shot + shot) / block_shots - work.first / block_shots];
                block.counts += {.shots = 1, .errors = !is_discarded && outcomes[shot] != 0 ? 1U : 0U};
                block.discards += is_discarded ? 1 : 0;
            }
        };
        Experiment{{engine_.get()}, noise_->cycles, sampled(*noise_), count}.run(work.first, work.end);
        return blocks;
    }

    const double* min_gap_ = nullptr;
    size_t logicals_ = 0;
    /// One sector samples its own noise where its engine is. Two sectors need the same errors, which the host draws.
    std::unique_ptr<NoiseModel> noise_;
    std::unique_ptr<Engine> engine_;
    std::unique_ptr<CodeScorer> scorer_;
};

/// The sectors that the threads work on. Memory holds one lattice: the next is built once every thread has left the
/// last. Only a search, which comes back to its sizes, keeps them all.
class SharedSectors {
public:
    explicit SharedSectors(const Setup& setup) : setup_(setup) {}

    /// Waits until the work's sectors can be had. The lease ends with the pointer.
    std::shared_ptr<const Sectors> lease(const Work& work) {
        std::unique_lock lock(mutex_);
        const std::pair<size_t, int> key(work.decoder, work.size);
        const auto must_go = [&](const auto& item) {
            return item.first != key && !(setup_.config.precision && item.first.first == work.decoder);
        };
        lease_returned_.wait(lock, [&] {
            int taken = 0;
            for (const auto& item : built_) taken += item.second.leases * (must_go(item) ? setup_.threads() : 1);
            return taken < setup_.threads(work.decoder);
        });
        if (!built_.contains(key)) {
            std::vector<std::shared_ptr<const CssCode>> codes;
            for (const auto& [other, built] : built_) {
                for (size_t i = 0; other.second == work.size && i < built.sectors.size(); ++i)
                    codes.push_back(built.sectors[i]->plan->code);
            }
            std::erase_if(built_, must_go);
            built_.emplace(key, Built{setup_.build(work.size, work.decoder, codes)});
            lease_returned_.notify_all();
        }
        Built& built = built_.at(key);
        ++built.leases;
        lock.unlock();
        return {&built.sectors, [this, &built](const Sectors* /*sectors*/) {
                    const std::scoped_lock returning(mutex_);
                    --built.leases;
                    lease_returned_.notify_all();
                }};
    }

private:
    struct Built {
        Sectors sectors;
        /// Threads that hold an engine. A GPU has room for only so many.
        int leases = 0;
    };

    const Setup& setup_;
    std::mutex mutex_;
    std::condition_variable lease_returned_;
    /// By decoder and size.
    std::map<std::pair<size_t, int>, Built> built_;
};

void take_work(const Setup& setup, SharedSectors& shared, const Exchange& exchange) {
    using Clock = std::chrono::steady_clock;
    for (std::optional<Work> work = exchange({}); work;) {
        check_abandoned();
        if (work->first == work->end) {
            std::this_thread::sleep_for(std::chrono::microseconds(500));
            work = exchange({});
            continue;
        }
        const std::shared_ptr<const Sectors> sectors = shared.lease(*work);
        Runner runner(setup, *sectors, *work);
        const auto run = [&] {
            try {
                return runner.run(*work);
            } catch (const GpuOutOfMemory& error) {
                sectors->front()->placement.leave_gpu(error);
                return (runner = Runner(setup, *sectors, *work)).run(*work);
            }
        };
        for (const Work begun = *work; work && work->point == begun.point && work->most_shots == begun.most_shots;) {
            const Clock::time_point start = Clock::now();
            Report report{*work, run()};
            report.seconds = std::chrono::duration<double>(Clock::now() - start).count();
            const double blocks =
                std::min(4.0, seconds_per_work / report.seconds) * static_cast<double>(report.blocks.size());
            report.requested_blocks =
                std::max(static_cast<uint64_t>(std::clamp(blocks, 1.0, 65536.0)), runner.least_blocks());
            work = exchange(report);
        }
    }
}

}  // namespace

Scheduler start_workers(const Setup& setup, Exchange exchange) {
    struct Team {
        explicit Team(const Setup& setup) : sectors(setup) {}

        SharedSectors sectors;
        std::atomic<int> started = 0;
        std::atomic<bool> has_ended = false;
    };
    const auto team = std::make_shared<Team>(setup);
    return {static_cast<size_t>(setup.most_threads()), [&setup, team, exchange = std::move(exchange)] {
                // Threads that a GPU has no use for stand by, in case the CPU must take over.
                for (const int place = team->started++; place >= setup.threads();) {
                    if (team->has_ended) return;
                    check_abandoned();
                    std::this_thread::sleep_for(std::chrono::milliseconds(20));
                }
                take_work(setup, team->sectors, exchange);
                team->has_ended = true;
            }};
}

}  // namespace chromasweep
