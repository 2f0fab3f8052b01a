#include "host/specs/pauli.h"

#include "host/support/numbers.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

Pauli read_pauli(const JsonValue& value) {
    constexpr std::string_view names[] = {"depolarizing"};
    double weights[] = {1, 1, 1};
    if (value.is_text()) {
        value.choice(names, "noise");
    } else if (value.size() != 3) {
        value.reject(fmt::format("expected the three weights [x, y, z], but found {}", value.size()));
    }
    for (size_t i = 0; value.is_list() && i < 3; ++i) {
        weights[i] = value[i].number() + 0.0;
        if (weights[i] < 0 || weights[i] > 1e100) value[i].reject("a weight must be from 0 to 1e100");
    }
    const double sum = weights[0] + weights[1] + weights[2];
    if (sum == 0) value.reject("the weights are all 0");
    return {as_typed(weights[0] / sum), as_typed(weights[1] / sum), as_typed(weights[2] / sum)};
}

void check_correlated(const ResolvedDecoder& x, const ResolvedDecoder& z, const Pauli& pauli, bool has_erasures) {
    for (int sector : {0, 1}) {
        const ResolvedDecoder& second = sector == 0 ? x : z;
        const ResolvedDecoder& first = sector == 0 ? z : x;
        if (!is_conditioned(second, first)) continue;
        const auto is_light = [&](const DecoderRow& row) {
            return row.light >=
                   (first.code.family == Family::toric ? DecoderRow::Light::on_toric_codes : DecoderRow::Light::always);
        };
        if (!is_light(*first.row)) {
            refuse(
                "the correction of {} differs from the error by many stabilizers, and is too heavy to tell where Y "
                "errors are; give {} as {}",
                first.label(), alternatives(first, is_light), sector == 0 ? "other_decoder" : "decoder");
        }
        if (pauli.rate_together(sector) != 0.5 && (has_erasures || second.row->is_local)) {
            refuse(
                "{}, a correction can only be passed on as erasures, and for that Y errors must be as likely as {} "
                "errors",
                has_erasures ? "beside real erasures" : fmt::format("to {}", second.label()), sector == 0 ? "Z" : "X");
        }
    }
}

}  // namespace chromasweep
