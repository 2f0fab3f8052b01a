// Belief propagation on the CPU. It takes each vector of shots through all iterations of a cycle, so that its messages
// stay in the cache.
//
// A check sees a belief only up to a limit. Once most are past it, a check is updated only if one of its qubits has
// been stirred: changed in a way that a check could see. The others would repeat their messages. In a window, the
// gains change with each iteration, so there all checks are always updated.
#include "kernels/belief/belief_constants.h"

#include "kernels/cpu/begin_target.h"

#include "kernels/belief/belief_decoder.h"

namespace chromasweep::CHROMASWEEP_TARGET {

class BeliefLoop {
public:
    using Belief = SimdBelief;
    using Cycle = BeliefCycle<SimdWord, SimdBelief>;

    BeliefLoop(const Context& context, const BeliefPlan& plan)
        : checks_(plan.layered_checks),
          layers_(plan.layer_extents),
          options_(context.options),
          layout_{plan.code->qubits(), checks_.rows(), checks_.offsets.back(), plan.settings.window},
          messages_(layout_.window == 1 ? layout_.entries : 0),
          gains_(layout_.window == 1 ? layout_.checks : 0),
          stirred_(layout_.qubits),
          awake_(layout_.checks + ahead) {}

    const WindowLayout& layout() const { return layout_; }

    void run(Cycle cycle, SimdBelief* kept, uint32_t columns) {
        const auto [qubits, checks, entries, window] = layout_;
        for (uint32_t column = 0; column < columns; ++column) {
            if (window > 1) {
                cycle.aim_at_window(column, 1, kept);
            } else {
                cycle.aim(column, {{kept + size_t{column} * qubits, qubits, 1},
                                   {gains_.data(), checks, 1},
                                   {messages_.data(), entries, 1}});
            }
            CpuDevice::launch(checks, 1, cycle.weigh);
            CpuDevice::launch(qubits, 1, cycle.age);
            CpuDevice::clear(cycle.newest().messages);
            window > 1 ? iterate_window(cycle) : iterate(cycle);
            if (cycle.flip.correction.data) CpuDevice::launch(qubits, 1, cycle.flip);
        }
    }

private:
    /// So many checks before its turn, a check's beliefs are asked for.
    static constexpr uint32_t ahead = 8;
    static constexpr uint8_t in_this_iteration = 1, in_the_last = 2;

    /// The messages pass through the cache too, and there are six for each belief.
    static bool outgrows_cache(Field<SimdBelief> beliefs) {
        return beliefs.size() * sizeof(SimdBelief) > cached_bytes / 4;
    }

    /// One message cannot turn a sure belief into the opposite one.
    SITE_FUNCTION static bool stirs(SimdBelief was, SimdBelief is, SimdBelief sure) {
        const SimdBelief a = magnitude(was), b = magnitude(is);
        return overlap(SimdWord(was ^ is), SimdWord((a < b ? a : b) < sure));
    }

    /// `action` takes each layer's UpdateCheck and its number of checks.
    template <bool has_window, class Action>
    SITE_FUNCTION void through_layers(const CycleState<SimdBelief>& state, MessageShape shape, Action&& action) const {
        options_.check_stop();
        for (const LayerExtent& layer : layers_) {
            with_update<has_window>(check_layer(layer, view_of(checks_), state, shape), layer.weight,
                                    [&](const auto& update) INLINED { action(update, layer.checks); });
        }
    }

    void iterate_window(const Cycle& cycle) const {
        const auto launch = [&](const auto& kernel) INLINED { CpuDevice::launch(layout_.qubits, 1, kernel); };
        const auto update_checks = [&](const CycleState<SimdBelief>& state, MessageShape shape) INLINED {
            through_layers<true>(state, shape,
                                 [&](const auto& update, uint32_t checks) INLINED { update_all(update, checks); });
        };
        for (uint32_t iteration = 0; iteration < cycle.iterations; ++iteration)
            cycle.iterate_window(iteration, launch, update_checks);
    }

    void iterate(const Cycle& cycle) {
        const SimdBelief sure = broadcast<SimdBelief>(cycle.weigh.constants.sure_belief());
        const Field<SimdBelief> beliefs = cycle.newest().beliefs;
        const auto for_each_layer = [&](auto&& action) INLINED {
            through_layers<false>(cycle.newest(), cycle.weigh.constants.shape, action);
        };
        // Noting what is stirred costs half as much again, so it starts when a sample shows that it will pay.
        constexpr uint32_t samples = 32;
        const auto sample = [&](uint64_t i) INLINED { return beliefs.data[i * beliefs.sites / samples]; };
        uint32_t left = cycle.iterations;
        for (uint32_t stirred = samples; left > 0 && stirred > samples * 3 / 8; --left) {
            SimdBelief before[samples];
            for (uint32_t i = 0; i < samples; ++i) before[i] = sample(i);
            for_each_layer([&](const auto& update, uint32_t checks) INLINED { update_all(update, checks); });
            stirred = 0;
            for (uint32_t i = 0; i < samples; ++i) stirred += stirs(before[i], sample(i), sure) ? 1 : 0;
        }
        std::ranges::fill(stirred_, in_this_iteration);
        for (; left > 0 && age_stirred(); --left) {
            for_each_layer([&](const auto& update, uint32_t checks) INLINED { update_awake(update, checks, sure); });
        }
    }

    /// Returns whether any qubit was stirred in the iteration that has ended.
    bool age_stirred() {
        uint8_t all = 0;
        for (uint8_t& when : stirred_) all |= when = (when & in_this_iteration) * in_the_last;
        return all != 0;
    }

    template <class Update, class Visit>
    SITE_FUNCTION static void for_each_qubit(const Update& update, uint32_t check, Visit&& visit) {
        const uint32_t* qubits = update.checks.entries + update.start(check);
        const int weight = update.weight_at(check);
        UNROLLED_BY(6)
        for (int i = 0; i < weight; ++i) visit(qubits[i]);
    }

    template <class Update>
    SITE_FUNCTION static void prefetch(const Update& update, uint32_t check) {
        for_each_qubit(update, check, [&](uint32_t qubit) INLINED { fetch_soon(update.beliefs.data[qubit]); });
    }

    template <class Update>
    [[gnu::noinline, FLATTENED]] static void update_all(const Update update, uint32_t checks) {
        const bool prefetches = outgrows_cache(update.beliefs);
        uint32_t check = 0;
        for (; prefetches && check + ahead < checks; ++check) {
            prefetch(update, check + ahead);
            update(check, 0);
        }
        for (; check < checks; ++check) update(check, 0);
    }

    template <class Update>
    [[gnu::noinline, FLATTENED]] void update_awake(const Update update, uint32_t checks, const SimdBelief sure) {
        uint8_t* const stirred = stirred_.data();
        uint32_t* const awake = awake_.data();
        uint32_t count = 0;
        for (uint32_t check = 0; check < checks; ++check) {
            uint8_t when = 0;
            for_each_qubit(update, check, [&](uint32_t qubit) INLINED { when |= stirred[qubit]; });
            awake[count] = check;
            count += when != 0 ? 1 : 0;
        }
        std::fill_n(awake + count, ahead, 0);
        const bool prefetches = outgrows_cache(update.beliefs);
        for (uint32_t i = 0; i < count; ++i) {
            const uint32_t later = awake[i + ahead];
            if (prefetches) {
                prefetch(update, later);
                for (int j = 0; j < update.weight_at(later); j += 64 / sizeof(SimdBelief)) {
                    fetch_soon(update.messages.data[update.start(later) + j]);
                }
                fetch_soon(update.gains.data[update.first_check + later]);
            }
            update.update(awake[i], 0, [&](uint32_t qubit, SimdBelief was, SimdBelief is) INLINED {
                stirred[qubit] |= static_cast<uint8_t>(stirs(was, is, sure)) * in_this_iteration;
            });
        }
    }

    const Csr& checks_;
    const std::vector<LayerExtent>& layers_;
    const EngineOptions& options_;
    const WindowLayout layout_;
    /// Without a window, these last for one cycle, and all columns take turns in them.
    AlignedBuffer<SimdBelief> messages_, gains_;
    /// For each qubit, when it was.
    std::vector<uint8_t> stirred_;
    /// Of one layer.
    std::vector<uint32_t> awake_;
};

std::unique_ptr<Predecoder<SimdWord>> make_stage(const Context& context, const BeliefPlan& plan) {
    return make_on_target<BeliefPredecoder<CpuDevice, BeliefLoop>>(context, plan);
}

}  // namespace chromasweep::CHROMASWEEP_TARGET

#include "kernels/cpu/end_target.h"
