// What the rows of all decoders share that restrict a syndrome and lift the result.
#pragma once

#include "host/decoders/decoder_row.h"
#include "kernels/restriction/restriction_plan.h"
#include "kernels/restriction/schedule.h"

namespace chromasweep {

OptionRow decode_on_option(uint32_t (*usual)(const ResolvedDecoder&) = always<uint32_t(DecodeOn::restricted)>);
OptionRow lift_color_option();

/// From "period", "steps_per_cycle" and "max_steps", for one direction.
Schedule schedule_of(const ResolvedDecoder& decoder, const Lattice& lattice);
RestrictionOptions restriction_of(const ResolvedDecoder& decoder);
BatchShape restricted_shape(const CodeKind& code, const LatticeOutline& lattice, const RestrictionOptions& options);

/// For a misfit: empty if the code has this type.
std::string unless_of_type(int type, const CodeKind& code);
/// For an option that acts in noisy cycles.
std::string_view idle_in_one_cycle(const ResolvedDecoder& decoder, uint32_t value, uint64_t cycles);

}  // namespace chromasweep
