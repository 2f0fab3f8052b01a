// Takes steps of an automaton on the state of one word of shots: in machine code, or else by interpreting its routines.
#pragma once

#include <utility>

#include "kernels/automaton/coin.h"
#include "kernels/automaton/cpu_schedule.h"
#include "kernels/automaton/machine_code.h"
#include "kernels/cpu/cpu_device.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class Stepper {
public:
    Stepper(CpuDevice& device, const AutomatonPlan& plan)
        : plan_(plan),
          tables_(device.shared(plan, [&](auto& /*keep*/) { return Tables(plan); })),
          values_(tables_.longest * tile) {}

    /// `step` counts from the start, and `swapped` is as in region_now(). Only the `active` shots flip qubits. Returns
    /// those of them that still have a violated check.
    SimdWord take_step(SimdWord* state, uint32_t list, uint64_t step, uint32_t swapped, const SimdWord active) {
        for (uint32_t region = 0; region < plan_.regions.size(); ++region)
            regions_[region] = reinterpret_cast<char*>(state + plan_.regions[region_now(region, swapped)].start);
        const CpuSchedule& schedule = tables_.schedule;
        const CpuSchedule::Step& own = schedule.steps[list];
        uint32_t moved = 0;
        for (const CpuSchedule::Run& run : is_watched ? own.watched_runs : own.runs) {
            for (uint32_t fields = std::exchange(moved, run.swapped) ^ run.swapped; fields != 0; fields &= fields - 1) {
                char** const copies = regions_ + first_field_region + size_t{2} * lowest_bit(fields);
                std::swap(copies[0], copies[1]);
            }
            const uint64_t key = coin_key(step, run.place);
            if (run.routine == CpuSchedule::add_changes) {
                add_changes(state, std::span(schedule.waiting).subspan(run.first, run.sites));
            } else if (tables_.machine.functions.empty()) {
                interpret(tables_.plain[run.routine], schedule.rows_of(run), run.sites,
                          schedule.routines[run.routine].width, key, active);
            } else {
                tables_.machine.functions[run.routine](schedule.rows_of(run), run.sites, regions_, key, &active);
            }
        }
        return own.flips ? still_violated(state, active) : active;
    }

    /// Then only the watched qubits of the frame are kept.
    bool is_watched = false;

private:
    /// The interpreter takes so many sites through each instruction.
    static constexpr size_t tile = 8;

    struct Tables {
        explicit Tables(const AutomatonPlan& plan) : schedule(plan) {
#if CHROMASWEEP_X86_BYTES > 0  // So the tests' wide word is always interpreted.
            machine = make_machine_code(schedule.routines, plan.regions, sizeof(SimdWord));
#endif
            for (size_t i = 0; machine.functions.empty() && i < schedule.routines.size(); ++i)
                longest = std::max(longest, plain.emplace_back(with_plain_gates(schedule.routines[i].code)).size());
        }

        CpuSchedule schedule;
        MachineCode machine;
        /// Without machine code: each routine's code for the interpreter, and the length of the longest.
        std::vector<std::vector<Instruction>> plain;
        size_t longest = 0;
    };

    void add_changes(SimdWord* state, std::span<const uint32_t> checks) const {
        SimdWord* const changes = state + plan_.regions[change_region].start;
        for (size_t check : checks) {
            state[check] ^= changes[check];
            changes[check] = SimdWord{};
        }
    }

    SimdWord still_violated(const SimdWord* violated, const SimdWord active) const {
        constexpr size_t stretch = 64;
        const size_t checks = plan_.regions[violated_region].sites;
        SimdWord seen{};
        for (size_t first = 0; first < checks && any(active & ~seen); first += stretch) {
            for (size_t check = first; check < std::min(checks, first + stretch); ++check) seen |= violated[check];
        }
        return active & seen;
    }

    [[FLATTENED]] void interpret(const std::vector<Instruction>& code, const uint32_t* rows, size_t sites, size_t width,
                                 uint64_t key, const SimdWord active) {
        using Kind = Instruction::Kind;
        for (size_t first = 0; first < sites; first += tile) {
            const size_t count = std::min(tile, sites - first);
            SimdWord* result = values_.data();
            for (const Instruction& it : code) {
                const SimdWord* const a = values_.data() + it.operands[0] * tile;
                const SimdWord* const b = values_.data() + it.operands[1] * tile;
                const uint32_t* const site = &rows[first * width + it.entry];
                const auto set = [&](auto value) INLINED {
                    UNROLLED
                    for (size_t i = 0; i < tile; ++i) result[i] = value(i);
                };
                const auto at_words = [&](auto action) INLINED {
                    SimdWord* const words = reinterpret_cast<SimdWord*>(regions_[it.region]) + it.offset;
                    const size_t stride = plan_.regions[it.region].stride;
                    for (size_t i = 0; i < count; ++i) action(words[site[i * width] * stride], i);
                };
                switch (it.kind) {
                    case Kind::zero: set([](size_t /*i*/) { return SimdWord{}; }); break;
                    case Kind::ones: set([](size_t /*i*/) { return ~SimdWord{}; }); break;
                    case Kind::active: set([&](size_t /*i*/) { return active; }); break;
                    case Kind::coin:
                        set([&](size_t i) {
                            return i < count && toss_coin(key, site[i * width], it.region, it.offset) ? ~SimdWord{}
                                                                                                      : SimdWord{};
                        });
                        break;
                    case Kind::gate:
                        if (it.table == and_table) set([&](size_t i) { return a[i] & b[i]; });
                        if (it.table == or_table) set([&](size_t i) { return a[i] | b[i]; });
                        if (it.table == xor_table) set([&](size_t i) { return a[i] ^ b[i]; });
                        if (it.table == and_not_table) set([&](size_t i) { return a[i] & ~b[i]; });
                        break;
                    case Kind::load: at_words([&](const SimdWord& word, size_t i) { result[i] = word; }); break;
                    case Kind::store: at_words([&](SimdWord& word, size_t i) { word = a[i]; }); break;
                    case Kind::add: at_words([&](SimdWord& word, size_t i) { word ^= a[i]; }); break;
                    case Kind::raise: at_words([&](SimdWord& word, size_t i) { word |= a[i]; }); break;
                }
                result += tile;
            }
        }
    }

    const AutomatonPlan& plan_;
    const Tables& tables_;
    AlignedBuffer<SimdWord> values_;
    char* regions_[first_field_region + 2 * max_fields] = {};
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
