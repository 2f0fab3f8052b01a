// Sum-product belief propagation on the code's own checks, at one check or qubit.
#pragma once

#include "kernels/belief/belief_arithmetic.h"
#include "kernels/sites/csr_view.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// Which shots of a batch a column of beliefs holds.
template <class Word, class Belief>
struct ShotSlice {
    uint32_t first_column;

    SITE_FUNCTION uint32_t shift(uint32_t column) const { return first_shot(column) % 32; }
    SITE_FUNCTION uint32_t& limb_of(Field<Word> field, uint32_t site, uint32_t column) const {
        const uint32_t part = first_shot(column) / 32;
        return limb(field[part / limbs<Word>][site], part % limbs<Word>);
    }
    /// The column's shots are the lowest bits.
    SITE_FUNCTION uint32_t bits_of(Field<Word> field, uint32_t site, uint32_t column) const {
        return limb_of(field, site, column) >> shift(column);
    }
    SITE_FUNCTION uint32_t first_shot(uint32_t column) const { return (first_column + column) * belief_lanes<Belief>; }
};

/// What BP holds of one cycle. Its beliefs are about the errors of all cycles so far.
template <class Belief>
struct CycleState {
    Field<Belief> beliefs;
    /// One for each check, and one for each entry of the layered checks.
    Field<Belief> gains, messages;
    /// Only in a window: each qubit's message from the cycle before, and its message to that cycle.
    Field<Belief> forward = {}, backward = {};
};

/// What a belief about a qubit is worth one cycle of noise away. It is even.
template <class Belief>
SITE_FUNCTION Belief aged(Belief belief, QubitPrior prior) {
    const Belief bias = bias_of(belief);
    return times(bias, Belief(times(times(bias, bias), broadcast<Belief>(prior.cubic)) + prior.linear));
}

/// An erasure leaves nothing to pass between two cycles. Their messages hold this mark instead, which is odd.
inline constexpr int16_t cut_by_erasure = 1;

/// Starts a cycle from what was believed in the one before. Of an erased qubit, nothing is known. A site is a qubit.
template <class Word, class Belief>
struct AgeBeliefs {
    /// Without a window, these are the cycle's own.
    Field<Belief> earlier;
    CycleState<Belief> cycle;
    const QubitPrior* priors;
    bool is_first_cycle;
    /// May be empty.
    Field<Word> erased;
    ShotSlice<Word, Belief> shots;

    SITE_FUNCTION void operator()(uint32_t qubit, uint32_t column) const {
        Belief belief = aged(is_first_cycle ? broadcast<Belief>(belief_limit) : earlier[column][qubit], priors[qubit]);
        Belief cut{};
        if (erased.data) {
            const auto where_erased = [&](Belief value) INLINED {
                return Belief((value - with_signs(value, shots.bits_of(erased, qubit, column))) >> 1);
            };
            belief = Belief(belief - where_erased(belief));
            cut = where_erased(broadcast<Belief>(cut_by_erasure));
        }
        cycle.beliefs[column][qubit] = belief;
        if (!cycle.forward.data) return;
        cycle.forward[column][qubit] = Belief(belief + cut);
        cycle.backward[column][qubit] = cut;
    }
};

/// Renews the messages that a cycle of a window gets from its two neighbors, and its beliefs with them. A site is a
/// qubit.
template <class Belief>
struct ExchangeBeliefs {
    /// The oldest cycle has no earlier one, and the newest no later one.
    CycleState<Belief> earlier, cycle, later;
    const QubitPrior* priors;
    int16_t backward_gain;

    SITE_FUNCTION void operator()(uint32_t qubit, uint32_t column) const {
        const QubitPrior prior = priors[qubit];
        const auto passed_on = [&](Field<Belief> beliefs, Field<Belief> received) INLINED {
            return aged(Belief(beliefs[column][qubit] - received[column][qubit]), prior);
        };
        Belief belief = cycle.beliefs[column][qubit];
        const auto renewed = [&](Belief old, Belief fresh) INLINED {
            fresh = old == broadcast<Belief>(cut_by_erasure) ? old : fresh;
            belief = Belief(belief - old + fresh);
            return fresh;
        };
        // All loads come before the stores. The arrays often lie whole pages apart, and a CPU would make a load wait.
        Belief forward{}, backward{};
        if (earlier.beliefs.data)
            forward = renewed(cycle.forward[column][qubit], passed_on(earlier.beliefs, cycle.backward));
        if (later.beliefs.data) {
            backward = renewed(later.backward[column][qubit],
                               times(passed_on(later.beliefs, later.forward), broadcast<Belief>(backward_gain)));
            later.backward[column][qubit] = backward;
        }
        if (earlier.beliefs.data) cycle.forward[column][qubit] = forward;
        cycle.beliefs[column][qubit] = belief;
    }
};

/// What a check's messages are multiplied by in this cycle: its gain, with the sign of its outcome, times the trust in
/// a noisy measurement. That comes from the parities of its relations, and with none it would be 1 - 2q.
/// A site is a check, in the order of the layers.
template <class Word, class Belief>
struct WeighCheck {
    const uint32_t* layers;
    const uint32_t* layered_offsets;
    CsrView relations_of;
    const int16_t* measurements;
    const int16_t* votes;
    Field<Word> measured = {};
    /// Empty for a perfect measurement.
    Field<Word> parities = {};
    ShotSlice<Word, Belief> shots = {};
    Field<Belief> gains = {};
    BeliefConstants constants = {};

    SITE_FUNCTION void operator()(uint32_t site, uint32_t column) const {
        const uint32_t check = layers[site];
        const bool is_light = layered_offsets[site + 1] - layered_offsets[site] <= 4;
        const Belief gain = with_signs(broadcast<Belief>(is_light ? constants.light_gain : constants.heavy_gain),
                                       shots.bits_of(measured, check, column));
        gains[column][site] = parities.data ? times(gain, trust(check, column)) : gain;
    }

    SITE_FUNCTION Belief trust(uint32_t check, uint32_t column) const {
        Belief belief = broadcast<Belief>(measurements[check]);
        for (uint32_t entry = relations_of.offsets[check]; entry < relations_of.offsets[check + 1]; ++entry) {
            const uint32_t relation = relations_of.entries[entry];
            const uint32_t odd = shots.bits_of(parities, relation, column);
            belief = Belief(belief + with_signs(broadcast<Belief>(votes[relation]), odd));
        }
        return bias_of(belief);
    }
};

/// The checks of one layer, and what they work on.
template <class Belief, class Entry = uint32_t>
struct CheckLayer {
    /// The layer's rows of the layered checks, and where they begin among all rows and all entries.
    CsrViewOf<Entry> checks;
    uint32_t first_check;
    uint32_t first_entry;
    Field<Belief> gains;
    Field<Belief> beliefs;
    /// One for each entry of the layered checks.
    Field<Belief> messages;
    MessageShape shape;
};

template <class Belief, class Entry>
SITE_FUNCTION CheckLayer<Belief, Entry> check_layer(const LayerExtent& layer, CsrViewOf<Entry> checks,
                                                    const CycleState<Belief>& cycle, MessageShape shape) {
    return {{checks.offsets + layer.first_check, checks.entries},
            layer.first_check,
            layer.first_entry,
            cycle.gains,
            cycle.beliefs,
            cycle.messages,
            shape};
}

inline constexpr uint32_t interleaved_checks = 32;

/// Replaces one check's messages, and updates its qubits' beliefs at once. Each qubit is sent the product of the
/// others' biases: of those before it, times those after it. A site is a check of one layer. A `known_weight` other
/// than 0 holds for all of them. Without a window there is no boost, and its work is left out.
template <class Belief, uint32_t known_weight, bool has_window, class Entry>
struct UpdateCheck : CheckLayer<Belief, Entry> {
    using Value = BeliefValue<Belief>;
    static constexpr bool is_on_gpu = belief_lanes<Belief> == 1;
    using Index = std::conditional_t<is_on_gpu, uint32_t, size_t>;
    /// The distance between a check's entries. So many checks are interleaved, so that a warp reads them together.
    static constexpr Index spread = known_weight && is_on_gpu ? interleaved_checks : 1;

    /// Where a check's entries begin.
    SITE_FUNCTION Index start(uint32_t site) const {
        if (known_weight == 0) return this->checks.offsets[site];
        return this->first_entry + Index{site} * known_weight - site % spread * (known_weight - 1);
    }
    SITE_FUNCTION int weight_at(uint32_t site) const {
        return static_cast<int>(known_weight ? known_weight : start(site + 1) - start(site));
    }

    SITE_FUNCTION void operator()(uint32_t site, uint32_t column) const {
        update(site, column, [](uint32_t /*qubit*/, Value /*was*/, Value /*is*/) INLINED {});
    }

    /// What a check knows of one of its qubits. Biases and their products are even, so their halves are kept.
    struct Member {
        Index qubit;
        /// Its belief, and that without the check's own message.
        Value belief, others;
        Value half_bias;
    };

    /// `on_change` gets each qubit, with its old belief and its new one.
    template <class OnChange>
    SITE_FUNCTION void update(uint32_t site, uint32_t column, OnChange&& on_change) const {
        const int weight = weight_at(site);
        const Entry* qubits = this->checks.entries + start(site);
        const Column<Belief> beliefs = this->beliefs[column];
        const Column<Belief> messages = this->messages[column].from(start(site));
        Value gain = this->gains[column].from(this->first_check)[site];
        if (has_window) gain += multiply_high(gain, broadcast<Value>(this->shape.boost));
        const auto member_at = [&](Index i) INLINED {
            const Index qubit = qubits[i * spread];
            const Value belief = beliefs[qubit], message = messages[i * spread];
            const Value others = belief - message;
            return Member{qubit, belief, others,
                          half_bias_of(others - multiply_high(message, broadcast<Value>(this->shape.echo)))};
        };
        const auto past = [&](int i, const Member& member, Value before) INLINED {
            return i == 0 ? half_times(gain, member.half_bias) : half_product(before, member.half_bias);
        };
        const auto send = [&](int i, const Member& member, Value before, Value after) INLINED {
            const Value first = weight == 1 ? gain >> 3 : multiply_high(gain, after) >> 1;
            const Value fresh = i == 0 ? first : i + 1 == weight ? before >> 2 : multiply_high(before, after);
            on_change(member.qubit, member.belief, member.others + fresh);
            messages[i * spread] = Belief(fresh);
            beliefs[member.qubit] = Belief(member.others + fresh);
        };

        if constexpr (known_weight == 0 && is_on_gpu) {
            // Arrays of unknown length would leave the registers, so the later biases are computed for each qubit.
            Value before{};
            for (int i = 0; i < weight; ++i) {
                Value after = member_at(weight - 1).half_bias;
                for (int j = weight - 2; j > i; --j) after = half_product(after, member_at(j).half_bias);
                const Member member = member_at(i);
                send(i, member, before, after);
                before = past(i, member, before);
            }
        } else {
            constexpr uint32_t most = known_weight ? known_weight : max_check_weight;
            Member members[most];
            Value before[most], after[most];
            before[0] = after[weight - 1] = Value{};
            UNROLLED_BY(6)
            for (int i = 0; i < weight; ++i) members[i] = member_at(i);
            // The two products grow from both ends at once, so that neither waits for the other.
            UNROLLED_BY(6)
            for (int i = 0; i < weight; ++i) {
                const int j = weight - 2 - i;
                if (i > 0) before[i] = past(i - 1, members[i - 1], before[i - 1]);
                if (j >= 0)
                    after[j] = i == 0 ? members[j + 1].half_bias : half_product(after[j + 1], members[j + 1].half_bias);
                if (i >= j) send(i, members[i], before[i], after[i]);
                if (i > j && j >= 0) send(j, members[j], before[j], after[j]);
            }
        }
    }
};

/// Calls `action` with the fastest UpdateCheck for a layer whose checks have this weight. Those of bcc have their own.
ON_EITHER_SIDE
template <bool has_window, class Belief, class Entry, class Action>
SITE_FUNCTION void with_update(const CheckLayer<Belief, Entry>& layer, uint32_t weight, Action&& action) {
    switch (weight) {
        case 4: return action(UpdateCheck<Belief, 4, has_window, Entry>{layer});
        case 6: return action(UpdateCheck<Belief, 6, has_window, Entry>{layer});
        default: return action(UpdateCheck<Belief, 0, has_window, Entry>{layer});
    }
}

/// Flips the qubits that are believed wrong. A site is a qubit.
template <class Word, class Belief>
struct FlipBelieved {
    Field<Belief> beliefs;
    ShotSlice<Word, Belief> shots;
    Field<Word> correction;

    SITE_FUNCTION void operator()(uint32_t qubit, uint32_t column) const {
        toggle(shots.limb_of(correction, qubit, column), negative_lanes(beliefs[column][qubit]) << shots.shift(column));
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
