// One sector of a memory: the code for one kind of Pauli error, and its decoder.
#pragma once

#include "host/backends/placement.h"

namespace chromasweep {

/// All threads share it.
struct Sector {
    Sector(const std::shared_ptr<const CssCode>& code, const ResolvedDecoder& decoder, const Placement& placement)
        : decoder(decoder),
          placement(placement),
          plan(decoder.make_plan(code)),
          backend(make_backend(placement, plan, true)) {}

    const CssCode& code() const { return *plan->code; }

    const ResolvedDecoder& decoder;
    const Placement& placement;
    const std::shared_ptr<const Plan> plan;
    const std::unique_ptr<Backend> backend;
};

/// The sector for X errors, and with Pauli noise the one for Z errors.
using Sectors = std::vector<std::shared_ptr<const Sector>>;

}  // namespace chromasweep
