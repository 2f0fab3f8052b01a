#include "host/specs/pauli.h"

#include "lattices/base/refuse.h"

namespace chromasweep {

void check_correlated(const ResolvedDecoder& x, const ResolvedDecoder& z, const Pauli& pauli, bool has_erasures) {
    for (int sector : {0, 1}) {
        const ResolvedDecoder& hearer = sector == 0 ? x : z;
        const ResolvedDecoder& teller = sector == 0 ? z : x;
        if (!is_told(hearer, teller)) continue;
        const bool lifts_locally = teller.code.family == Family::color && teller.toric_decoder;
        if (teller.name == DecoderName::sweep || lifts_locally) {
            refuse(
                "the correction of {} differs from the error by many stabilizers, and is too heavy to tell where "
                "Y errors are; give {} as {}",
                teller.label(), lifts_locally ? "concatenated or belief-concatenated" : "belief-sweep",
                sector == 0 ? "other_decoder" : "decoder");
        }
        if (pauli.rate_together(sector) != 0.5 && (has_erasures || hearer.plan.sweep)) {
            refuse(
                "{}, a correction can only be told as erasures, and for that Y errors must be as likely as {} errors",
                has_erasures ? "beside real erasures" : "to belief-sweep", sector == 0 ? "Z" : "X");
        }
    }
}

}  // namespace chromasweep
