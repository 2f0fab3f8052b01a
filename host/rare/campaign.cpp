#include "host/rare/campaign.h"

#include <atomic>
#include <chrono>
#include <mutex>
#include <utility>

#include "host/backends/scheduler.h"
#include "host/rare/estimates_file.h"
#include "host/rare/ladder.h"
#include "host/studies/study.h"
#include "kernels/plan/lazy.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

/// The populations that the file lacks, for threads to take.
class Backlog {
public:
    Backlog(Campaign& campaign, uint64_t seed, EstimatesFile& file) : campaign_(campaign), seed_(seed), file_(file) {
        for (RarePoint& point : campaign.points) {
            const auto make_scorer = std::exchange(point.make_scorer, nullptr);
            const auto fatal = std::make_shared<Lazy<FatalFaults>>();
            const std::vector<Population> done = file.table().populations(point.estimate.strong_id);
            size_t count = done.size();
            for (uint64_t index = 0; count < campaign.populations; ++index) {
                const auto is_this = [&](const Population& one) { return one.seed == seed && one.index == index; };
                if (std::ranges::any_of(done, is_this)) continue;
                jobs_.push_back({&point, index, make_scorer, fatal, 0});
                ++count;
            }
        }
    }

    size_t size() const { return jobs_.size(); }

    void work() {
        for (size_t next = 0; (next = next_++) < jobs_.size(); check_abandoned()) take(jobs_[next]);
    }

    /// Each population is taken to need as long as the others.
    Progress progress() const {
        const std::scoped_lock lock(mutex_);
        Progress progress{campaign_.points.size(), campaign_.points.size(), 0, {}};
        const RarePoint* unfinished = nullptr;
        for (const Job& job : jobs_) {
            progress.fraction += job.fraction / static_cast<double>(jobs_.size());
            if (job.fraction < 1 && std::exchange(unfinished, job.point) != job.point) --progress.finished_points;
        }
        if (progress.fraction > 0)
            progress.seconds_left = seconds_since(started_) * std::max(0.0, 1 / progress.fraction - 1);
        return progress;
    }

private:
    struct Job {
        const RarePoint* point;
        uint64_t index;
        decltype(RarePoint::make_scorer) make_scorer;
        /// Shared by the point's populations.
        std::shared_ptr<Lazy<FatalFaults>> fatal;
        double fraction;
    };

    void take(Job& job) {
        RareEstimate estimate = job.point->estimate;
        const std::unique_ptr<Scorer> scorer = std::exchange(job.make_scorer, nullptr)();
        const uint64_t point_key = std::stoull(estimate.strong_id.substr(0, 16), nullptr, 16);
        const Clock::time_point start = Clock::now();
        const FatalFaults& fatal = job.fatal->get([&] { return FatalFaults(*scorer); });
        Population population = descend_ladder(
            *scorer, fatal, scalar::subkey(scalar::subkey(point_key, seed_), job.index), [&](double fraction) {
                const std::scoped_lock lock(mutex_);
                job.fraction = std::clamp(fraction, job.fraction, 0.99);
            });
        population.seed = seed_;
        population.index = job.index;
        population.seconds = std::round(seconds_since(start) * 1000) / 1000;

        const std::scoped_lock lock(mutex_);
        estimate.populations = file_.table().populations(estimate.strong_id);
        estimate.populations.push_back(std::move(population));
        file_.put(estimate);
        job.fraction = 1;
    }

    const Campaign& campaign_;
    const uint64_t seed_;
    const Clock::time_point started_ = Clock::now();
    std::atomic<size_t> next_ = 0;
    mutable std::mutex mutex_;
    EstimatesFile& file_;
    std::vector<Job> jobs_;
};

}  // namespace

std::vector<RareEstimate> Campaign::run(const RunOptions& options) && {
    const auto say = [&](const std::string& message) {
        if (options.on_message) options.on_message(message);
    };
    const size_t all = points.size() * populations;
    if (all > 1'000'000) refuse("the points have {} populations in all, past the limit of 1000000", all);
    std::vector<std::string> warnings;
    EstimatesFile file(options.out, warnings);
    for (const std::string& warning : warnings) say("warning: " + warning);
    for (const std::string& message : messages) say(message);
    Backlog backlog(*this, choose_seed(options, seed), file);
    if (backlog.size() < all)
        say(fmt::format("resuming: {} of {} populations are finished", all - backlog.size(), all));
    Clock::time_point shown = Clock::now();
    const auto poll = [&] {
        if (options.resources.poll) options.resources.poll();
        if (!options.on_progress || seconds_since(shown) < 0.2) return;
        options.on_progress(backlog.progress());
        shown = Clock::now();
    };
    try {
        Scheduler(std::min<size_t>(threads, backlog.size()), [&] { backlog.work(); }).wait(poll);
    } catch (...) {
        if (!file.table().estimates().empty()) file.close();
        throw;
    }
    file.close();
    std::vector<RareEstimate> estimates;
    for (const RarePoint& point : points) {
        RareEstimate& estimate = estimates.emplace_back(point.estimate);
        estimate.populations = file.table().populations(estimate.strong_id);
        for (const std::string& doubt : estimate.doubts()) say(fmt::format("warning: {}: {}", estimate.name, doubt));
    }
    return estimates;
}

}  // namespace chromasweep
