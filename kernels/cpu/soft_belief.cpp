// The loops of soft_belief.h.
//
// The bits of a float, read as an integer, are its logarithm to within 0.09. That is close enough for beliefs, costs
// nothing, and is the same on every processor.
#include "kernels/cpu/soft_belief.h"

#include "kernels/cpu/begin_target.h"

namespace chromasweep::CHROMASWEEP_TARGET {

using SoftBelief [[gnu::vector_size(CHROMASWEEP_WORD_BYTES)]] = int32_t;
using SoftReal [[gnu::vector_size(CHROMASWEEP_WORD_BYTES)]] = float;

inline constexpr int soft_shift = 23 - soft_belief_bits;

SITE_FUNCTION SoftBelief within_bits(SoftBelief belief, int bits) {
    const SoftBelief most = SoftBelief{} + (bits << soft_belief_bits);
    belief = belief > most ? most : belief;
    return belief < -most ? -most : belief;
}

/// 2^-belief. It is never exactly 1, so that a bias is never 0.
SITE_FUNCTION SoftReal odds_of(SoftBelief belief) {
    return SoftReal((127 << 23) - (within_bits(belief, 40) | 1) * (1 << soft_shift));
}

/// log2 |a / b|.
SITE_FUNCTION SoftBelief log_ratio(SoftReal a, SoftReal b) {
    return ((SoftBelief(a) & INT32_MAX) - (SoftBelief(b) & INT32_MAX)) >> soft_shift;
}

inline void iterate_softly(const Csr& checks, const float* signs, float damping, int32_t* messages, int32_t* beliefs) {
    auto* message = reinterpret_cast<SoftBelief*>(messages);
    auto* belief = reinterpret_cast<SoftBelief*>(beliefs);
    const uint32_t* errors = checks.entries.data();
    for (uint32_t check = 0; check < checks.rows(); ++check) {
        const uint32_t first = checks.offsets[check];
        const uint32_t end = checks.offsets[check + 1];
        // In between, a belief lacks this check's message, whose place holds the belief's bias.
        SoftReal product = reinterpret_cast<const SoftReal*>(signs)[check];
        for (uint32_t entry = first; entry < end; ++entry) {
            const SoftReal odds = odds_of(belief[errors[entry]] -= message[entry]);
            const SoftReal bias = (1 - odds) / (1 + odds);
            message[entry] = SoftBelief(bias);
            product *= bias;
        }
        for (uint32_t entry = first; entry < end; ++entry) {
            const auto bias = SoftReal(message[entry]);
            const SoftBelief told = within_bits(log_ratio(bias + product, bias - product), 24);
            message[entry] = __builtin_convertvector(__builtin_convertvector(told, SoftReal) * damping, SoftBelief);
            belief[errors[entry]] += message[entry];
        }
    }
}

inline void combine_softly(const Csr& groups, const int32_t* beliefs, int32_t* combined) {
    for (uint32_t group = 0; group < groups.rows(); ++group) {
        SoftReal odd{};
        for (uint32_t entry = groups.offsets[group]; entry < groups.offsets[group + 1]; ++entry) {
            const SoftReal odds = odds_of(reinterpret_cast<const SoftBelief*>(beliefs)[groups.entries[entry]]);
            const SoftReal chance = odds / (1 + odds);
            odd = odd * (1 - 2 * chance) + chance;
        }
        reinterpret_cast<SoftBelief*>(combined)[group] = within_bits(log_ratio(SoftReal{} + 1, odd), 40);
    }
}

extern const SoftBeliefKernels soft_belief{CHROMASWEEP_WORD_BYTES / 4, iterate_softly, combine_softly};

}  // namespace chromasweep::CHROMASWEEP_TARGET

#include "kernels/cpu/end_target.h"
