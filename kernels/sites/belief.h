// Sum-product belief propagation on the code's own checks, at one check or qubit.
#pragma once

#include "kernels/sites/belief_arithmetic.h"
#include "kernels/sites/plan_view.h"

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

/// Turns what was believed of a qubit into its prior after one more cycle of noise. A site is a qubit.
template <class Belief>
struct AgeBeliefs {
    Field<Belief> beliefs;
    const QubitPrior* priors;
    bool is_first_cycle;

    SITE_FUNCTION void operator()(uint32_t qubit, uint32_t column) const {
        Belief& belief = beliefs[column][qubit];
        const Belief bias = bias_of(is_first_cycle ? broadcast<Belief>(belief_limit) : belief);
        const Belief curve = times(times(bias, bias), broadcast<Belief>(priors[qubit].cubic));
        belief = times(bias, Belief(curve + priors[qubit].linear));
    }
};

/// What a check's messages are multiplied by in this cycle: its gain, with the sign of its outcome, times the trust in
/// a noisy measurement. That comes from the parities of its relations, and with none it would be 1 - 2q.
/// A site is a check, in the order of the layers.
template <class Word, class Belief>
struct WeighCheck {
    const uint32_t* layers;
    CsrView layered_checks;
    CsrView relations_of;
    const int16_t* measurements;
    const int16_t* votes;
    Field<Word> measured;
    /// Empty for a perfect measurement.
    Field<Word> parities;
    ShotSlice<Word, Belief> shots;
    Field<Belief> gains;
    BeliefConstants constants;

    SITE_FUNCTION void operator()(uint32_t site, uint32_t column) const {
        const uint32_t check = layers[site];
        const bool is_light = layered_checks.offsets[site + 1] - layered_checks.offsets[site] <= 4;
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
template <class Belief>
struct CheckLayer {
    /// The layer's rows of the layered checks, and where they begin among all rows and all entries.
    CsrView checks;
    uint32_t first_check;
    uint32_t first_entry;
    Field<Belief> gains;
    Field<Belief> beliefs;
    /// One for each entry of the layered checks.
    Field<Belief> messages;
    int16_t echo;
};

/// Replaces one check's messages, and updates its qubits' beliefs at once. A site is a check of one layer.
/// With a `known_weight` other than 0 for all of them, everything stays in registers.
template <class Belief, uint32_t known_weight>
struct UpdateCheck : CheckLayer<Belief> {
    static constexpr uint32_t most = known_weight ? known_weight : max_check_weight;

    /// The messages pass through the cache too, and there are six for each belief.
    bool outgrows_cache() const { return known_weight && this->beliefs.size() * sizeof(Belief) > cached_bytes / 4; }
    SITE_FUNCTION void prefetch(uint32_t site) const {
        const uint32_t* qubits = this->checks.entries + this->first_entry + size_t{site} * known_weight;
        UNROLLED
        for (uint32_t i = 0; i != known_weight; ++i) fetch_soon(this->beliefs.data[qubits[i]]);
    }

    SITE_FUNCTION void operator()(uint32_t site, uint32_t column) const {
        const CheckLayer<Belief>& layer = *this;
        const size_t first =
            known_weight ? layer.first_entry + size_t{site} * known_weight : layer.checks.offsets[site];
        const auto weight = static_cast<int>(known_weight ? known_weight : layer.checks.offsets[site + 1] - first);
        const uint32_t* qubits = layer.checks.entries + first;
        const Column<Belief> belief = layer.beliefs[column];
        const Column<Belief> message = layer.messages[column].from(first);
        Belief others[most];
        Belief bias[most];
        UNROLLED_BY(6)
        for (int i = 0; i < weight; ++i) {
            others[i] = Belief(belief[qubits[i]] - message[i]);
            bias[i] = bias_of(Belief(others[i] - multiply_high(message[i], broadcast<Belief>(layer.echo))));
        }
        // Each qubit is told the product of the others' biases: of those before it, times those after it. The two
        // products grow from both ends at once, so that neither waits for the other, and are used once they meet.
        Belief before[most];
        Belief after[most];
        const auto tell = [&](int i, Belief fresh) INLINED {
            message[i] = fresh;
            belief[qubits[i]] = Belief(others[i] + fresh);
        };
        UNROLLED_BY(6)
        for (int i = 0; i < weight; ++i) {
            const int j = weight - 2 - i;
            before[i] = i == 0 ? layer.gains[column][layer.first_check + site] : times(before[i - 1], bias[i - 1]);
            if (j >= 0) after[j] = i == 0 ? bias[j + 1] : times(after[j + 1], bias[j + 1]);
            if (i >= j) tell(i, Belief(j < 0 ? before[i] >> 3 : multiply_high(before[i], after[i]) >> 2));
            if (i > j && j >= 0) tell(j, Belief(multiply_high(before[j], after[j]) >> 2));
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
