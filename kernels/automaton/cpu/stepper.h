// Takes steps of an automaton on the state of one word of shots: in machine code, or else by interpreting its routines.
#pragma once

#include "kernels/automaton/coin.h"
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
        SimdWord unfinished = active;
        const std::vector<uint32_t>& phases = plan_.program->steps[list];
        for (uint32_t place = 0; place < phases.size(); ++place) {
            for (uint32_t region = 0; region < plan_.regions.size(); ++region)
                regions_[region] = reinterpret_cast<char*>(state + plan_.regions[region_now(region, swapped)].start);
            const BoundPhase& phase = plan_.phases[phases[place]];
            size_t number = tables_.first_routines[phases[place]];
            for (const Pass& pass : phase.passes) {
                for (const Routine& routine : pass) {
                    if (tables_.machine.functions.empty()) {
                        interpret(tables_.plain[number++], routine, coin_key(step, place), active);
                    } else {
                        tables_.machine.functions[number++](routine.rows.data(), routine.sites(), regions_,
                                                            coin_key(step, place), &active);
                    }
                }
            }
            if (phase.flips) unfinished = active & add_changes(state);
            swapped ^= phase.swaps;
        }
        return unfinished;
    }

private:
    /// The interpreter takes so many sites through each instruction.
    static constexpr size_t tile = 8;

    struct Tables {
        explicit Tables(const AutomatonPlan& plan) {
#if CHROMASWEEP_X86_BYTES > 0  // So the tests' wide word is always interpreted.
            machine = make_machine_code(plan, sizeof(SimdWord));
#endif
            size_t routines = 0;
            for (const BoundPhase& phase : plan.phases) {
                first_routines.push_back(routines);
                for (const Pass& pass : phase.passes) {
                    routines += pass.size();
                    for (size_t i = 0; machine.functions.empty() && i < pass.size(); ++i)
                        longest = std::max(longest, plain.emplace_back(with_plain_gates(pass[i].code)).size());
                }
            }
        }

        MachineCode machine;
        /// By phase.
        std::vector<size_t> first_routines;
        /// Without machine code: each routine's code for the interpreter, and the length of the longest.
        std::vector<std::vector<Instruction>> plain;
        size_t longest = 0;
    };

    SimdWord add_changes(SimdWord* state) const {
        SimdWord* const violated = state + plan_.regions[violated_region].start;
        SimdWord* const changes = state + plan_.regions[change_region].start;
        SimdWord any{};
        for (size_t check = 0, checks = plan_.regions[violated_region].sites; check < checks; ++check) {
            any |= violated[check] ^= changes[check];
            changes[check] = SimdWord{};
        }
        return any;
    }

    [[FLATTENED]] void interpret(const std::vector<Instruction>& code, const Routine& routine, uint64_t key,
                                 const SimdWord active) {
        using Kind = Instruction::Kind;
        const size_t sites = routine.sites(), width = routine.width;
        for (size_t first = 0; first < sites; first += tile) {
            const size_t count = std::min(tile, sites - first);
            SimdWord* result = values_.data();
            for (const Instruction& it : code) {
                const SimdWord* const a = values_.data() + it.operands[0] * tile;
                const SimdWord* const b = values_.data() + it.operands[1] * tile;
                const uint32_t* const site = &routine.rows[first * width + it.entry];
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
