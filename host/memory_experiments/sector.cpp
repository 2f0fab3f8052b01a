#include "host/memory_experiments/sector.h"

namespace chromasweep {

FlipTable::FlipTable(const Csr& matrix) : bytes(record_bytes(matrix.rows())) {
    const Csr rows_of = matrix.transposed();
    for (uint32_t column = 0; column < matrix.columns; ++column) width_ = std::max(width_, rows_of[column].size());
    for (uint32_t column = 0; column < matrix.columns; ++column) {
        for (uint32_t row : rows_of[column]) flips_.push_back({row / 8, static_cast<uint8_t>(1U << row % 8)});
        flips_.resize((column + 1) * width_);
    }
}

std::unique_ptr<Engine> engine_for(const Sector& sector, EngineOptions options, uint32_t cycles) {
    options.most_shots = block_shots;
    options.is_noisy = cycles > 1;
    options.io_bytes = record_bytes(sector.code().checks.rows()) + record_bytes(sector.code().qubits());
    return sector.backend->make_engine(std::move(options));
}

DecodingResult collect(Engine& engine, const CssCode& code, size_t shots, Wanted wanted) {
    DecodingResult result{std::vector<uint8_t>(wanted == Wanted::corrections ? shots * record_bytes(code.qubits()) : 0),
                          std::vector<uint8_t>(shots * record_bytes(code.logicals.rows())),
                          std::vector<uint8_t>(shots)};
    engine.collect({result.corrections, result.observables, result.status});
    return result;
}

}  // namespace chromasweep
