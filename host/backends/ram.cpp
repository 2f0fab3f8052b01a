#include "host/backends/ram.h"

#include <cmath>

#include "host/support/machine.h"
#include "kernels/backends/cpu_backend.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

double lattice_bytes(const LatticeOutline& lattice) {
    // Each top simplex is listed for each of its faces, in several arrays.
    return static_cast<double>(lattice.cells) * std::ldexp(24, lattice.dimension + 1);
}

uint32_t engine_lanes(const BatchShape& shape) {
    return cpu_target_for(shape, UINT64_MAX).lanes;
}

double engine_bytes(const BatchShape& shape, const ResolvedDecoder& decoder, size_t cycles, double noise) {
    const double lanes = engine_lanes(shape);
    return static_cast<double>(shape.bits_per_shot()) * lanes / 8 +
           decoder.row->engine_bytes(decoder, {shape, lanes, static_cast<double>(cycles), noise});
}

void require_ram_for(const DetectorErrorModel& model, const ConcatenatedSettings& settings, int threads) {
    if (model.detectors.columns == 0) refuse("the DEM has no detectors");
    const auto entries = static_cast<double>(model.detectors.entries.size() + model.detectors.columns);
    require_memory(entries * (settings.ensemble > 0 ? 96 + threads * 192 : 48 + threads * 32), "this DEM");
}

void check_history_length(const BatchShape& shape, const ResolvedDecoder& decoder, size_t cycles) {
    const uint64_t most = (uint64_t{1} << 30) / std::max(shape.toric_checks + shape.toric_qubits, shape.qubits / 4);
    if (!decoder.row->is_local && cycles > most) {
        refuse("{} decodes all cycles at once, and its limit on this lattice is {} cycles", decoder.label(), most);
    }
}

}  // namespace chromasweep
