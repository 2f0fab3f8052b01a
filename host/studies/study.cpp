#include "host/studies/study.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <random>
#include <set>

#include "host/fits/crossings.h"
#include "host/formats/results_file.h"
#include "host/studies/ledger.h"
#include "host/studies/search.h"
#include "host/studies/workers.h"
#include "host/support/sha256.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

using namespace std::chrono_literals;

namespace {

/// What the leading thread does while others work: it serves ranks, writes rows, and shows the progress.
class Coordinator {
public:
    Coordinator(const Setup& setup, const RunOptions& options, Ledger& ledger, ResultsFile* file,
                const ServeOthers& serve_others)
        : options_(options),
          ledger_(ledger),
          file_(file),
          serve_others_(serve_others),
          workers_(start_workers(setup, [&ledger](const Report& report) { return ledger.exchange(report); })) {}

    /// Until all that was asked for is counted and written.
    void finish_demands() {
        while (!poll([&](std::chrono::microseconds time) { return ledger_.wait_for(time); })) {
        }
    }

    /// Until all workers have ended.
    void dismiss() {
        ledger_.end_demands();
        while (!poll([&](std::chrono::microseconds time) { return workers_.wait_for(time); })) {
        }
        while (has_others_) {
            poll([&](std::chrono::microseconds time) {
                if (has_others_) std::this_thread::sleep_for(time);
                return true;
            });
        }
    }

    void say(const std::string& message) const {
        if (options_.on_message) options_.on_message(message);
    }

    void write_rows(bool all) {
        for (const ResultRow& row : ledger_.take_rows(all)) {
            if (file_) file_->append(row);
        }
        if (file_) file_->sync(all ? 0s : 1s);
    }

private:
    /// Each poll for other ranks' reports interrupts a worker, so polls grow rarer while none come.
    static constexpr auto shortest_pause = 125us;

    template <class Wait>
    bool poll(Wait wait) {
        pause_ = std::min(2 * pause_, 2000us);
        has_others_ = serve_others_ && serve_others_([&](const Report& report) {
                          pause_ = shortest_pause;
                          return ledger_.exchange(report);
                      });
        const bool is_done = wait(has_others_ ? pause_ : 20ms);
        write_rows(false);
        workers_.wait_for(0us);  // For what a worker has thrown.
        if (options_.resources.poll) options_.resources.poll();
        if (options_.on_progress && std::chrono::steady_clock::now() - shown_ > 200ms) {
            options_.on_progress(ledger_.progress());
            shown_ = std::chrono::steady_clock::now();
        }
        return is_done;
    }

    const RunOptions& options_;
    Ledger& ledger_;
    ResultsFile* const file_;
    const ServeOthers& serve_others_;
    Scheduler workers_;
    bool has_others_ = false;
    std::chrono::microseconds pause_ = shortest_pause;
    std::chrono::steady_clock::time_point shown_ = std::chrono::steady_clock::now();
};

/// Searches along one task for each size. Returns a warning, or nothing.
std::string search_family(const Config& config, const std::vector<Task>& curves, Ledger& ledger,
                          Coordinator& coordinator) {
    const std::string_view label = config.decoders[curves[0].decoder].label();
    const auto measure = [&](std::vector<CurvePoint> points) {
        std::vector<Task> tasks;
        for (const CurvePoint& point : points) {
            const Task& curve = *std::ranges::find(curves, point.size, &Task::size);
            tasks.push_back(at_noise(curve, label, point.p, config.q.value_or(point.p)));
            ledger.demand(tasks.back(), std::llround(point.shots));
        }
        coordinator.finish_demands();
        for (size_t i = 0; i < points.size(); ++i) {
            const auto [shots, errors] = ledger.first_shots(tasks[i], std::llround(points[i].shots));
            points[i] = {points[i].size, points[i].p, static_cast<double>(shots), static_cast<double>(errors)};
        }
        return points;
    };
    SearchGoal goal{{}, config.precision.value_or(0), static_cast<double>(config.max_shots), 0};
    for (const Task& curve : curves) goal.sizes.push_back(curve.size);
    std::ranges::sort(goal.sizes);
    for (int size : sizes_of_other_parity(goal.sizes)) std::erase(goal.sizes, size);
    goal.logicals = config.code.build(config.code.smallest())->logicals.rows();
    if (goal.sizes.size() < curves.size()) {
        coordinator.say(
            fmt::format("warning: the search takes only L = {}, since even and odd sizes differ in their ties",
                        fmt::join(goal.sizes, ", ")));
    }
    const std::string shortfall = search_threshold(goal, measure);
    return shortfall.empty() ? "" : fmt::format("warning: the search for {} has ended {}", label, shortfall);
}

}  // namespace

Study::Study(Config config, RunOptions options, LocalRank local)
    : setup_(std::move(config), options.resources, local),
      options_(std::move(options)),
      tasks_(make_tasks(setup_.config)) {
    if (!setup_.config.precision) return;
    const std::set<int> sizes(setup_.config.sizes.begin(), setup_.config.sizes.end());
    if (sizes.size() < 2 + sizes_of_other_parity(std::vector(sizes.begin(), sizes.end())).size())
        refuse("sizes: {}", parity_advice);
}

void Study::say(const std::string& message) const {
    if (options_.on_message && !message.empty()) options_.on_message(message);
}

std::vector<ResultRow> Study::lead(const ServeOthers& serve_others) const {
    const Config& config = setup_.config;
    std::vector<std::string> warnings;
    std::optional<ResultsFile> file;
    if (!options_.out.empty()) file.emplace(options_.out, warnings);
    const std::vector<ResultRow> none;
    const std::vector<ResultRow>& earlier = file ? file->earlier_rows() : none;
    const std::vector<ResultRow> totals = within(options_.out.string(), [&] { return combine(earlier, warnings); });
    for (const std::string& warning : warnings) say("warning: " + warning);
    for (const std::string& message : setup_.messages) say(message);

    Ledger ledger(config, choose_seed(options_, config.seed), earlier, totals);
    std::map<size_t, std::vector<Task>> searches;
    for (const Task& task : tasks_)
        config.precision ? searches[task.family].push_back(task) : ledger.demand(task, config.max_shots);
    if (searches.empty()) ledger.end_demands();
    if (!earlier.empty() && searches.empty()) {
        say(fmt::format("resuming: {} of {} points are finished", ledger.progress().finished_points, tasks_.size()));
    }
    Coordinator coordinator(setup_, options_, ledger, file ? &*file : nullptr, serve_others);
    try {
        for (const auto& [family, curves] : searches) say(search_family(config, curves, ledger, coordinator));
        coordinator.dismiss();
    } catch (...) {
        ledger.close();
        coordinator.write_rows(true);
        throw;
    }
    coordinator.write_rows(true);
    say(setup_.last_warning());
    return ledger.totals();
}

void Study::assist(const Exchange& exchange) const {
    start_workers(setup_, exchange).wait({});
}

std::string Study::fingerprint() const {
    std::string ids;
    for (const Task& task : tasks_) ids += task.strong_id;
    return sha256(ids);
}

uint64_t draw_seed() {
    std::random_device device;
    return (uint64_t{device()} << 32 | device()) >> 11;
}

uint64_t choose_seed(const RunOptions& options, std::optional<uint64_t> usual) {
    if (const auto given = options.seed ? options.seed : usual) return *given;
    const uint64_t seed = draw_seed();
    if (options.on_message) options.on_message(fmt::format("seed: {}", seed));
    return seed;
}

}  // namespace chromasweep
