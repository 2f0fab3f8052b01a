// Estimates of a job's memory from its outline alone, so that one that cannot fit is refused before anything is built.
#pragma once

#include "host/decoders/decoder_spec.h"
#include "host/formats/dem_file.h"

namespace chromasweep {

/// The lattice, its code and one decoder's tables, at the peak of building them.
double lattice_bytes(const LatticeOutline& lattice);

uint32_t engine_lanes(const BatchShape& shape);
/// One CPU engine. `noise` is about how often a qubit or a measurement is wrong in a cycle.
double engine_bytes(const BatchShape& shape, const ResolvedDecoder& decoder, size_t cycles, double noise);

/// Refuses a model whose graphs do not fit, or that has nothing to decode.
void require_ram_for(const DetectorErrorModel& model, const ConcatenatedSettings& settings, int threads);

/// Refuses a space-time problem that cannot be numbered in 32 bits.
void check_history_length(const BatchShape& shape, const ResolvedDecoder& decoder, size_t cycles);

}  // namespace chromasweep
