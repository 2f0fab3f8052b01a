// Sum-product belief propagation on the code's own checks, at one check or qubit. belief_constants.h has the units.
//
// A Belief is int16_t or a vector of them, one for each shot.
#pragma once

#include "kernels/belief_constants.h"
#include "kernels/plan_view.h"

namespace chromasweep::CHROMASWEEP_TARGET {

template <class Belief>
inline constexpr uint32_t belief_lanes = sizeof(Belief) / 2;

SITE_FUNCTION int16_t multiply_high(int16_t a, int16_t b) {
    return static_cast<int16_t>(a * b >> 16);
}

/// -value in the lanes whose bit is set, and value in the others.
SITE_FUNCTION int16_t with_signs(int16_t value, uint32_t bits) {
    return static_cast<int16_t>(bits & 1 ? -value : value);
}

SITE_FUNCTION uint32_t negative_lanes(int16_t belief) {
    return belief < 0 ? 1 : 0;
}

template <class Belief>
SITE_FUNCTION Belief broadcast(int16_t value) {
    return Belief(Belief{} + value);
}

template <class Belief>
SITE_FUNCTION Belief times(Belief a, Belief b) {
    const Belief half = multiply_high(a, b);
    return Belief(half + half);
}

/// tanh(belief / 2), to within 0.04, as u (2 - |u|) with u = belief / 4.
template <class Belief>
SITE_FUNCTION Belief bias_of(Belief belief) {
    const Belief high = broadcast<Belief>(belief_limit);
    const Belief low = broadcast<Belief>(-belief_limit);
    belief = belief > high ? high : belief;
    belief = belief < low ? low : belief;
    const auto u = Belief(belief * 8);
    const auto half = Belief(u - multiply_high(u, u < 0 ? Belief(-u) : u));
    return Belief(half + half);
}

/// Which shots of a batch a column of beliefs holds.
template <class Word, class Belief>
struct ShotSlice {
    uint32_t first_column;

    SITE_FUNCTION uint32_t shift(uint32_t column) const { return first_shot(column) % 32; }
    SITE_FUNCTION uint32_t& limb_of(Field<Word> field, uint32_t site, uint32_t column) const {
        const uint32_t part = first_shot(column) / 32;
        return limb(field[part / limbs<Word>][site], part % limbs<Word>);
    }
    SITE_FUNCTION uint32_t first_shot(uint32_t column) const { return (first_column + column) * belief_lanes<Belief>; }
};

/// Turns what was believed of a qubit into its prior after one more cycle of noise. A site is a qubit.
template <class Belief>
struct AgeBeliefs {
    Field<Belief> beliefs;
    BeliefConstants constants;
    bool is_first_cycle;

    SITE_FUNCTION void operator()(uint32_t qubit, uint32_t column) const {
        Belief& belief = beliefs[column][qubit];
        const Belief bias = bias_of(is_first_cycle ? broadcast<Belief>(belief_limit) : belief);
        const Belief curve = times(times(bias, bias), broadcast<Belief>(constants.cubic));
        belief = times(bias, Belief(curve + constants.linear));
    }
};

/// How far to trust a noisy measurement, from the parities of its relations. With none it would be 1 - 2q.
/// A site is a check.
template <class Word, class Belief>
struct WeighMeasurement {
    CsrView relations_of;
    Field<Word> parities;
    ShotSlice<Word, Belief> shots;
    Field<Belief> trust;
    BeliefConstants constants;

    SITE_FUNCTION void operator()(uint32_t check, uint32_t column) const {
        Belief belief = broadcast<Belief>(constants.measurement);
        for (uint32_t entry = relations_of.offsets[check]; entry < relations_of.offsets[check + 1]; ++entry) {
            const uint32_t odd = shots.limb_of(parities, relations_of.entries[entry], column) >> shots.shift(column);
            belief = Belief(belief + with_signs(broadcast<Belief>(constants.vote), odd));
        }
        trust[column][check] = bias_of(belief);
    }
};

/// Replaces one check's messages, and updates its qubits' beliefs at once. A site is a check of one layer.
template <class Word, class Belief>
struct UpdateCheck {
    /// The layer's rows, and their numbers among the code's checks.
    CsrView checks;
    const uint32_t* layer;
    Field<Word> measured;
    /// Empty for a perfect measurement.
    Field<Belief> trust;
    ShotSlice<Word, Belief> shots;
    Field<Belief> beliefs;
    /// One for each entry of `checks`. In a cycle's first iteration there are none to read.
    Field<Belief> messages;
    BeliefConstants constants;
    bool is_first_iteration;

    SITE_FUNCTION void operator()(uint32_t site, uint32_t column) const {
        const uint32_t check = layer[site];
        const uint32_t first = checks.offsets[site];
        const uint32_t weight = checks.offsets[site + 1] - first;
        Belief gain = with_signs(broadcast<Belief>(weight <= 4 ? constants.light_gain : constants.heavy_gain),
                                 shots.limb_of(measured, check, column) >> shots.shift(column));
        if (trust.data) gain = times(gain, trust[column][check]);
        // With the weights of bcc known to the compiler, everything stays in registers.
        if (weight == 4) {
            update<4>(4, gain, first, column);
        } else if (weight == 6) {
            update<6>(6, gain, first, column);
        } else {
            update<max_check_weight>(weight, gain, first, column);
        }
    }

    /// Each qubit is told the product of the others' biases: of those before it, times those after it.
    template <uint32_t most>
    SITE_FUNCTION void update(uint32_t weight, Belief gain, uint32_t first, uint32_t column) const {
        const uint32_t* qubits = checks.entries + first;
        const Column<Belief> belief = beliefs[column];
        const Column<Belief> message = messages[column].from(first);
        const Belief echo = broadcast<Belief>(constants.echo);
        Belief others[most];
        Belief bias[most];
        Belief before[most];
        UNROLLED_BY(6)
        for (uint32_t i = 0; i < weight; ++i) {
            const Belief old = is_first_iteration ? Belief{} : message[i];
            others[i] = Belief(belief[qubits[i]] - old);
            bias[i] = bias_of(Belief(others[i] - multiply_high(old, echo)));
            before[i] = i == 0 ? gain : times(before[i - 1], bias[i - 1]);
        }
        Belief after{};
        UNROLLED_BY(6)
        for (uint32_t done = 0; done < weight; ++done) {
            const uint32_t i = weight - 1 - done;
            const auto fresh = Belief(done == 0 ? before[i] >> 3 : multiply_high(before[i], after) >> 2);
            after = done == 0 ? bias[i] : times(after, bias[i]);
            message[i] = fresh;
            belief[qubits[i]] = Belief(others[i] + fresh);
        }
    }
};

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
