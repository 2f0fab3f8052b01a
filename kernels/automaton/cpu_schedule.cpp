#include "kernels/automaton/cpu_schedule.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "kernels/automaton/cpu_bands.h"

namespace chromasweep {
namespace {

/// A smaller state stays in the cache from phase to phase.
constexpr uint64_t banded_words = 1 << 19;

std::set<uint32_t> entries_in(const Routine& routine, uint32_t region) {
    std::set<uint32_t> entries;
    for (const Instruction& instruction : routine.code) {
        const bool has_word = instruction.kind == Instruction::Kind::load || instruction.writes();
        if (has_word && instruction.region == region) entries.insert(instruction.entry);
    }
    return entries;
}

/// For each site of a routine, the checks that it has in a region.
Csr checks_in(const Routine& routine, uint32_t region, uint32_t checks) {
    Csr lists(checks);
    const std::set<uint32_t> entries = entries_in(routine, region);
    for (size_t site = 0; site < routine.sites(); ++site) {
        for (uint32_t entry : entries) lists.entries.push_back(routine.rows[site * routine.width + entry]);
        lists.end_row();
    }
    return lists;
}

/// Always takes the site whose flips the fewest remaining sites read. For a sweep that goes against its direction. A
/// phase in which sites mostly read what they flip for each other gains nothing, and keeps the order of its memory.
void put_readers_first(Routine& routine, uint32_t checks) {
    const Csr reads = checks_in(routine, violated_region, checks), changes = checks_in(routine, change_region, checks);
    if (reads.entries.empty() || changes.entries.empty()) return;
    const Csr readers = reads.transposed(), changers = changes.transposed();
    std::vector<uint32_t> obstacles(routine.sites()), order;
    for (uint32_t site = 0; site < obstacles.size(); ++site) {
        for (uint32_t check : changes[site])
            obstacles[site] += readers[check].size() - std::ranges::count(readers[check], site);
    }
    std::vector<std::vector<uint32_t>> by_obstacles(std::ranges::max(obstacles) + 1);
    for (uint32_t site = obstacles.size(); site-- > 0;) by_obstacles[obstacles[site]].push_back(site);
    const uint64_t all = std::accumulate(obstacles.begin(), obstacles.end(), uint64_t{0});
    uint64_t left = 0;
    for (uint32_t least = 0; order.size() < obstacles.size();) {
        while (by_obstacles[least].empty()) ++least;
        const uint32_t site = by_obstacles[least].back();
        by_obstacles[least].pop_back();
        if (obstacles[site] != least) continue;
        left += std::exchange(obstacles[site], no_index);
        order.push_back(site);
        for (uint32_t check : reads[site]) {
            for (uint32_t other : changers[check]) {
                if (obstacles[other] == no_index) continue;
                by_obstacles[--obstacles[other]].push_back(other);
                least = std::min(least, obstacles[other]);
            }
        }
    }
    if (5 * left > 2 * all) return;  // Any order leaves about half.
    const std::vector<uint32_t> rows = std::exchange(routine.rows, {});
    for (size_t site : order) {
        std::ranges::copy(std::span(rows).subspan(site * routine.width, routine.width),
                          std::back_inserter(routine.rows));
    }
}

/// Points each flip of a check at violated_region or at change_region, which follows it. Returns the latter's checks.
std::vector<uint32_t> aim_changes(std::span<Routine> routines, uint32_t checks) {
    std::vector<bool> is_read_later(checks), waits(checks);
    for (size_t index = routines.size(); index-- > 0;) {
        Routine& routine = routines[index];
        const std::set<uint32_t> read = entries_in(routine, violated_region),
                                 changed = entries_in(routine, change_region);
        for (size_t site = routine.sites(); site-- > 0;) {
            uint32_t* const row = &routine.rows[site * routine.width];
            for (uint32_t entry : changed) {
                if (!is_read_later[row[entry]]) continue;
                waits[row[entry]] = true;
                row[entry] += checks;
            }
            for (uint32_t entry : read) is_read_later[row[entry]] = true;
        }
        for (Instruction& instruction : routine.code) {
            if (instruction.writes() && instruction.region == change_region) instruction.region = either_region;
        }
    }
    std::vector<uint32_t> waiting;
    for (uint32_t check = 0; check < checks; ++check) {
        if (waits[check]) waiting.push_back(check);
    }
    return waiting;
}

Routine without_frame(const Routine& routine) {
    Routine bare{routine.code, routine.width, {}};
    for (Instruction& instruction : bare.code) {
        if (instruction.writes() && instruction.region == frame_region) instruction = {Instruction::Kind::zero};
    }
    return bare;
}

}  // namespace

CpuSchedule::CpuSchedule(const AutomatonPlan& plan) {
    const uint32_t checks = plan.restrictions.checks();
    std::vector<Step> phases;
    for (const BoundPhase& bound : plan.phases) {
        std::vector<Routine> own;
        for (const Pass& pass : bound.passes) own.insert(own.end(), pass.begin(), pass.end());
        for (Routine& routine : own) put_readers_first(routine, checks);
        Step& phase = phases.emplace_back();
        const std::vector<uint32_t> late = aim_changes(own, checks);
        for (Routine& routine : own) {
            const auto number = static_cast<uint32_t>(routines.size()), sites = static_cast<uint32_t>(routine.sites());
            phase.runs.push_back({number, 0, sites});
            const std::set<uint32_t> flipped = entries_in(routine, frame_region);
            for (uint32_t site = 0; plan.watched_lift() && site < sites; ++site) {
                const bool is_watched = std::ranges::any_of(flipped, [&](uint32_t entry) {
                    return plan.watch.faces[routine.rows[size_t{site} * routine.width + entry]] != 0;
                });
                const uint32_t wanted = number + (is_watched || flipped.empty() ? 0 : 1);
                if (site == 0 || phase.watched_runs.back().routine != wanted)
                    phase.watched_runs.push_back({wanted, site, 0});
                ++phase.watched_runs.back().sites;
            }
            Routine bare = flipped.empty() ? Routine{} : without_frame(routine);
            routines.push_back(std::move(routine));
            routines.push_back(std::move(bare));
        }
        if (late.empty()) continue;
        phase.runs.push_back({add_changes, static_cast<uint32_t>(waiting.size()), static_cast<uint32_t>(late.size())});
        if (plan.watched_lift()) phase.watched_runs.push_back(phase.runs.back());
        waiting.insert(waiting.end(), late.begin(), late.end());
    }
    for (const std::vector<uint32_t>& list : plan.program->steps) {
        Step& step = steps.emplace_back();
        step.flips = std::ranges::any_of(list, [&](uint32_t phase) { return plan.phases[phase].flips; });
        for (const auto runs : {&Step::runs, &Step::watched_runs}) {
            for (uint32_t place = 0, swapped = 0; place < list.size(); swapped ^= plan.phases[list[place++]].swaps) {
                for (const Run& run : phases[list[place]].*runs)
                    (step.*runs).push_back({run.routine, run.first, run.sites, place, swapped});
            }
            if (list.size() > 1 && plan.words > banded_words) step.*runs = in_bands(step.*runs, *this, plan.regions);
        }
    }
}

}  // namespace chromasweep
