#include "host/backends/ram.h"

#include <cmath>

#include "host/support/machine.h"
#include "kernels/backends/cpu_backend.h"
#include "lattices/base/refuse.h"

namespace chromasweep {
namespace {

double choose(int n, int k) {
    return static_cast<double>(color_sets(n - 1, k).size());
}

/// Exact for the top two dimensions of a colex, and within a third for the others of the built-in ones.
double cells(const LatticeOutline& lattice, int k) {
    if (k == 0) return static_cast<double>(lattice.vertices);
    if (!lattice.is_colex) return static_cast<double>(lattice.cells);
    return static_cast<double>(lattice.cells) * choose(lattice.dimension + 1, k + 1) /
           std::tgamma(lattice.dimension - k + 2) * (k + 1 < lattice.dimension ? 1.2 : 1);
}

}  // namespace

double lattice_bytes(const LatticeOutline& lattice) {
    // Each top simplex is listed for each of its faces, in several arrays.
    return static_cast<double>(lattice.cells) * std::ldexp(24, lattice.dimension + 1);
}

BatchShape estimated_shape(const LatticeOutline& lattice, const CodeKind& kind, const PlanKind& plan) {
    const int d = lattice.dimension;
    const int k = kind.type;
    const auto count = [&](int j, double factor) { return static_cast<uint64_t>(cells(lattice, j) * factor); };
    if (kind.family == Family::toric) return {count(k, 1), count(k - 1, 1), count(k - 1, 1), count(k, 1), plan.belief};
    if (plan.is_whole) return {lattice.cells, count(k - 1, 1), count(k - 1, 1), lattice.cells};
    // A restricted lattice has the simplices of k+1 of the sets of k colors, and of one of the sets of k+1.
    const bool is_original = plan.decode_on == DecodeOn::original;
    return {lattice.cells,
            count(k - 1, 1),
            count(k - 1, choose(d, k) * (is_original ? 1 : (k + 1) / choose(d + 1, k))),
            count(k, choose(d, k) * (is_original ? 1 : 1 / choose(d + 1, k + 1))),
            plan.belief,
            plan.descent,
            plan.sweep && is_original && d == 3 && !lattice.has_boundaries};
}

uint32_t engine_lanes(const BatchShape& shape) {
    return cpu_target_for(shape, UINT64_MAX).lanes;
}

double engine_bytes(const BatchShape& shape, const ResolvedDecoder& decoder, size_t cycles, double noise) {
    const double lanes = engine_lanes(shape);
    double bytes = static_cast<double>(shape.bits_per_shot() + (shape.belief ? 6 * shape.qubits : 0)) * lanes / 8;
    if (shape.rows) bytes += 1.5 * static_cast<double>(shape.checks + shape.toric_qubits) * lanes / 8;
    if (!decoder.plan.sweep) {
        // The space-time graph, and each shot's lists of events and flips.
        const double events = std::min(1.0, 16 * noise) * lanes * 8;
        bytes += static_cast<double>(cycles) * (static_cast<double>(shape.toric_checks) * (160 + events) +
                                                static_cast<double>(shape.toric_qubits) * 60);
    }
    if (decoder.plan.is_whole) {
        // A graph for each set of colors and one more color, and with belief their weights in each lane.
        const double colors = decoder.dimension + 1;
        bytes += static_cast<double>(cycles * (shape.qubits + shape.checks)) * colors * std::exp2(colors) *
                 (has_belief(decoder.name) ? 32 : 16);
    }
    return bytes;
}

void require_ram_for(const DetectorErrorModel& model, const ResolvedDecoder& decoder, int threads) {
    if (model.detectors.columns == 0) refuse("the model has no detectors");
    const auto entries = static_cast<double>(model.detectors.entries.size() + model.detectors.columns);
    require_memory(entries * (has_belief(decoder.name) ? 96 + threads * 192 : 48 + threads * 32), "this model");
}

void check_history_length(const BatchShape& shape, const ResolvedDecoder& decoder, size_t cycles) {
    const uint64_t most = (uint64_t{1} << 30) / std::max(shape.toric_checks + shape.toric_qubits, shape.qubits / 4);
    if (!decoder.plan.sweep && cycles > most) {
        refuse("{} decodes all cycles at once, and its limit on this lattice is {} cycles", decoder.label(), most);
    }
}

}  // namespace chromasweep
