// Scoring a correction against the code's own checks and logicals.
#pragma once

#include "kernels/plan/engine.h"
#include "kernels/sites/syndrome.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// The sites of a batch's field of flags.
enum Flag : uint8_t { flag_timeout, flag_invalid, flag_count };

/// Flags the shots whose correction does not have the measured syndrome. A site is a check.
template <class Word>
struct CompareSyndrome {
    CsrView checks;
    Field<Word> correction;
    Field<Word> measured;
    Field<Word> flags;

    SITE_FUNCTION void operator()(uint32_t check, uint32_t word) const {
        raise_flags(flags[word][flag_invalid], parity(checks, check, correction[word]) ^ measured[word][check]);
    }
};

/// Clears the corrections of flagged shots. A site is a qubit.
template <class Word>
struct DropFlagged {
    Field<Word> correction;
    Field<Word> flags;

    SITE_FUNCTION void operator()(uint32_t qubit, uint32_t word) const {
        correction[word][qubit] &= ~(flags[word][flag_timeout] | flags[word][flag_invalid]);
    }
};

/// Turns the error into error + correction. A site is a qubit.
template <class Word>
struct ApplyCorrection {
    Field<Word> error;
    Field<Word> correction;

    SITE_FUNCTION void operator()(uint32_t qubit, uint32_t word) const {
        error[word][qubit] ^= correction[word][qubit];
    }
};

/// The overlaps of error + correction with the logicals. A site is a logical.
template <class Word>
struct MeasureLogicals {
    CsrView logicals;
    Field<Word> error;
    Field<Word> correction;
    Field<Word> observables;

    SITE_FUNCTION void operator()(uint32_t logical, uint32_t word) const {
        observables[word][logical] =
            parity(logicals, logical, error[word]) ^ parity(logicals, logical, correction[word]);
    }
};

/// What became of each shot of a batch.
template <class Word>
struct Outcomes {
    static constexpr uint32_t lanes = limbs<Word> * 32;

    Field<Word> flags;
    Field<Word> observables;
    const uint32_t* steps;

    SITE_FUNCTION static bool bit(Field<Word> field, uint32_t site, uint32_t shot) {
        return limb(field[shot / lanes][site], shot % lanes / 32) >> shot % 32 & 1;
    }

    /// Without observables, this is the status.
    SITE_FUNCTION uint8_t of(uint32_t shot) const {
        bool is_flipped = false;
        for (uint32_t logical = 0; logical < observables.sites; ++logical)
            is_flipped |= bit(observables, logical, shot);
        const uint8_t status = bit(flags, flag_timeout, shot)   ? status_timeout
                               : bit(flags, flag_invalid, shot) ? status_invalid
                                                                : status_ok;
        return status | (is_flipped ? logical_error : 0);
    }

    SITE_FUNCTION Counts counts(uint32_t shot) const {
        const uint8_t outcome = of(shot);
        return {1, outcome != 0, (outcome & status_timeout) != 0, steps[shot]};
    }
};

/// A site is a shot.
template <class Word>
struct WriteOutcomes {
    Outcomes<Word> outcomes;
    uint8_t* bytes;

    SITE_FUNCTION void operator()(uint32_t shot, uint32_t /*word*/) const { bytes[shot] = outcomes.of(shot); }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
