#include "host/studies/workers.h"

#include <algorithm>

namespace chromasweep {
namespace {

struct Abandoned : std::exception {};

/// Long enough that asking for work costs nothing, and short enough that little is done past max_errors.
constexpr double seconds_per_work = 0.1;

/// Takes the shots of one point.
class Runner {
public:
    Runner(const Setup& setup, const Sectors& sectors, const Work& work, const std::function<void()>& poll) {
        if (setup.config.pauli) {
            scorer_ =
                std::make_unique<CodeScorer>(sectors, setup.noise(work.p, work.q, work.erasure, work.cycles), poll);
            return;
        }
        const Sector& sector = *sectors[0];
        noise_ = std::make_unique<NoiseModel>(sector.code(), work.p, work.q, work.cycles, work.seed, work.erasure);
        engine_ = sector.backend->make_engine(
            {.p = work.p, .q = work.q, .most_shots = work.most_shots, .is_noisy = work.cycles > 1, .poll = poll});
    }

    /// A GPU takes hardly longer for a full batch than for one block.
    uint64_t least_blocks() const { return engine_ ? std::min(engine_->capacity() / block_shots, 256U) : 1; }

    std::vector<BlockCounts> run(const Work& work) {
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
    /// One sector samples its own noise where its engine is. Two sectors need the same errors, which the host draws.
    std::unique_ptr<NoiseModel> noise_;
    std::unique_ptr<Engine> engine_;
    std::unique_ptr<CodeScorer> scorer_;
};

}  // namespace

/// A thread's place on the stage of its task. There is one stage at a time, so that memory holds one lattice: the next
/// is built once every thread has left the last. Only a search, which comes back to its sizes, keeps them all.
class Workers::Lease {
public:
    Lease(Workers& workers, const Work& work) : workers_(workers) {
        std::unique_lock lock(workers.stage_mutex_);
        const Setup& setup = workers.setup_;
        auto& stages = workers.stages_;
        const std::pair<size_t, int> key(work.decoder, work.size);
        const auto must_go = [&](const auto& item) {
            return item.first != key && !(setup.config.precision && item.first.first == work.decoder);
        };
        workers.lease_returned_.wait(lock, [&] {
            int taken = 0;
            for (const auto& item : stages) taken += item.second.leases * (must_go(item) ? setup.threads() : 1);
            return taken < setup.threads(work.decoder);
        });
        if (!stages.contains(key)) {
            std::vector<std::shared_ptr<const CssCode>> codes;
            for (const auto& [other, stage] : stages) {
                for (size_t i = 0; other.second == work.size && i < stage.sectors.size(); ++i)
                    codes.push_back(stage.sectors[i]->plan->code);
            }
            std::erase_if(stages, must_go);
            stages.emplace(key, Stage{setup.build(work.size, work.decoder, codes)});
            workers.lease_returned_.notify_all();
        }
        stage_ = &stages.at(key);
        ++stage_->leases;
    }
    Lease(Lease&&) = delete;

    ~Lease() {
        const std::scoped_lock lock(workers_.stage_mutex_);
        --stage_->leases;
        workers_.lease_returned_.notify_all();
    }

    const Sectors& sectors() const { return stage_->sectors; }

private:
    Workers& workers_;
    Stage* stage_ = nullptr;
};

Workers::Workers(const Setup& setup, Exchange exchange)
    : setup_(setup), exchange_(std::move(exchange)), running_(setup.threads()) {
    const auto run = [this] {
        std::exception_ptr failure;
        try {
            work();
        } catch (const Abandoned&) {  // NOLINT(bugprone-empty-catch): stopping was asked for.
        } catch (...) {
            failure = std::current_exception();
            is_stopping_ = true;
        }
        const std::scoped_lock lock(mutex_);
        if (!failure_) failure_ = failure;
        --running_;
        thread_ended_.notify_all();
    };
    try {
        for (size_t count = running_; count > 0; --count) threads_.emplace_back(run);
    } catch (...) {
        stop();
        throw;
    }
}

void Workers::work() {
    using Clock = std::chrono::steady_clock;
    const auto poll = [this] {
        if (is_stopping_.load(std::memory_order_relaxed)) throw Abandoned();
    };
    for (std::optional<Work> work = exchange_({}); work;) {
        poll();
        if (work->first == work->end) {
            std::this_thread::sleep_for(std::chrono::microseconds(500));
            work = exchange_({});
            continue;
        }
        const Lease lease(*this, *work);
        Runner runner(setup_, lease.sectors(), *work, poll);
        for (const Work begun = *work; work && work->point == begun.point && work->most_shots == begun.most_shots;) {
            const Clock::time_point start = Clock::now();
            Report report{*work, runner.run(*work)};
            report.seconds = std::chrono::duration<double>(Clock::now() - start).count();
            const double growth = std::min(4.0, seconds_per_work / report.seconds);
            report.requested_blocks =
                static_cast<uint64_t>(std::clamp(growth * static_cast<double>(report.blocks.size()), 1.0, 65536.0));
            report.requested_blocks = std::max(report.requested_blocks, runner.least_blocks());
            work = exchange_(report);
        }
    }
}

bool Workers::wait_for(std::chrono::microseconds time) {
    std::unique_lock lock(mutex_);
    return thread_ended_.wait_for(lock, time, [&] { return running_ == 0; });
}

void Workers::stop() {
    is_stopping_ = true;
    for (std::thread& thread : threads_) thread.join();
    threads_.clear();
}

void Workers::rethrow() {
    const std::scoped_lock lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
}

}  // namespace chromasweep
