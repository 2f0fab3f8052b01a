#include "host/experiments/study.h"

#include <algorithm>
#include <random>
#include <set>

#include "host/backends/memory.h"
#include "host/experiments/ledger.h"
#include "host/experiments/workers.h"
#include "host/formats/results_file.h"
#include "host/support/machine.h"
#include "host/support/sha256.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

using namespace std::chrono_literals;

Study::Study(Config config, RunOptions options, LocalRank local)
    : config_(std::move(config)), options_(std::move(options)), warnings_(config_.idle_keys()) {
    const int size = std::ranges::max(config_.sizes);
    const uint64_t cycles = config_.most_cycles();
    const double p = std::ranges::max(config_.p);
    const LatticeOutline lattice = config_.code.outline(size);
    for (const ResolvedDecoder& decoder : config_.decoders) {
        const Placement& placement = placements_.emplace_back(place(options_.resources, decoder, local));
        const BatchShape shape = estimated_shape(lattice, config_.code.kind, decoder.plan);
        const int engines = placement.kind == BackendKind::cpu ? placement.threads : 0;
        Machine::read().require_memory(
            lattice_bytes(lattice) + engines * engine_bytes(shape, decoder, cycles, p + config_.q.value_or(p)),
            fmt::format("{} with {} on {} thread(s)", size ? fmt::format("size {}", size) : "this lattice",
                        decoder.label(), local.ranks * placement.threads),
            local.ranks);
        check_history_length(shape, decoder, cycles);
        // Only a user's lattice can turn out not to suit the decoder.
        if (!config_.code.file) continue;
        if (const auto plan = make_plan(config_.code.build(0), decoder.plan); !plan->warning.empty()) {
            warnings_.push_back(plan->warning);
        }
    }
    tasks_ = make_tasks(config_);
}

void Study::say(const std::string& message) const {
    if (options_.on_message) options_.on_message(message);
}

uint64_t Study::choose_seed() const {
    if (const auto given = options_.seed ? options_.seed : config_.seed) return *given;
    const uint64_t seed = draw_seed();
    say(fmt::format("seed: {}", seed));
    return seed;
}

std::vector<ResultRow> Study::lead(const ServeOthers& serve_others) const {
    std::vector<std::string> warnings = warnings_;
    std::optional<ResultsFile> file;
    std::vector<ResultRow> earlier;
    if (!options_.out.empty()) {
        file.emplace(options_.out, warnings);
        earlier = within(options_.out.string(), [&] { return combine(file->earlier_rows(), warnings); });
    }
    for (const std::string& warning : warnings) say("warning: " + warning);
    std::set<std::string> backends;
    for (const Placement& placement : placements_) {
        if (!backends.insert(placement.description).second) continue;
        say("backend: " + placement.description);
        if (!placement.warning.empty()) say("warning: " + placement.warning);
    }

    Ledger ledger(config_, tasks_, choose_seed(), earlier);
    if (!earlier.empty()) {
        say(fmt::format("resuming: {} of {} points are finished", ledger.progress().finished_points, tasks_.size()));
    }
    const auto write_rows = [&](bool all) {
        for (const ResultRow& row : ledger.take_rows(all)) {
            if (file) file->append(row);
        }
        if (file) file->sync(all ? 0s : 1s);
    };
    const Exchange exchange = [&](const Report& report) { return ledger.exchange(report); };
    Workers workers(config_, tasks_, placements_, exchange);
    std::exception_ptr interruption;
    auto shown = std::chrono::steady_clock::now();
    // Each look for other ranks' reports interrupts a worker, so looks grow rarer while none come.
    constexpr auto shortest_pause = 125us;
    auto pause = shortest_pause;
    const Exchange exchange_with_others = [&](const Report& report) {
        pause = shortest_pause;
        return ledger.exchange(report);
    };
    for (bool is_done = false; !is_done; pause = std::min(2 * pause, 2000us)) {
        const bool has_others = serve_others && serve_others(exchange_with_others);
        const bool is_idle = workers.wait_for(has_others ? pause : 20ms);
        if (is_idle && has_others) std::this_thread::sleep_for(pause);
        is_done = is_idle && !has_others;
        write_rows(false);
        try {
            workers.rethrow();
            if (options_.resources.poll) options_.resources.poll();
            if (options_.on_progress && std::chrono::steady_clock::now() - shown > 200ms) {
                options_.on_progress(ledger.progress());
                shown = std::chrono::steady_clock::now();
            }
        } catch (...) {
            interruption = std::current_exception();
            ledger.close();
            is_done = true;
        }
    }
    write_rows(true);
    if (interruption) std::rethrow_exception(interruption);
    return ledger.totals();
}

void Study::assist(const Exchange& exchange) const {
    Workers workers(config_, tasks_, placements_, exchange);
    while (!workers.wait_for(20ms)) workers.rethrow();
    workers.rethrow();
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

}  // namespace chromasweep
