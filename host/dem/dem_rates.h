// Rates for each qubit and check from the error model of a memory experiment, for decoders that know only those.
#pragma once

#include "host/formats/dem_file.h"

namespace chromasweep {

struct SiteRates {
    std::vector<double> qubits;
    std::vector<double> checks;
};

/// Detector cycle * rows + i is the change in check i. Each error counts for the qubits that it leaves flipped, and for
/// the checks that see it a cycle before or after the others. The rates are means over the cycles.
SiteRates rates_in(const DetectorErrorModel& model, const Csr& checks);

}  // namespace chromasweep
