// Decodes shots that are given as faults, and says which of them fail.
#pragma once

#include <string>

#include "host/memory_experiments/fault_list.h"

namespace chromasweep {

/// An outcome is a sum of these, and zero for a shot that is corrected.
enum Failure : uint8_t { x_failure = 1, z_failure = 2, timeout_failure = 4 };

/// Serves one thread.
class Scorer {
public:
    virtual ~Scorer() = default;

    /// Those of a whole shot.
    virtual const FaultRates& rates() const = 0;
    /// Cuts the range of Fault::kind() into pieces, within each of which faults act alike. These are their upper ends.
    virtual std::vector<double> kinds() const { return {1}; }
    virtual void score(std::span<const FaultList> shots, std::span<uint8_t> outcomes) = 0;
    /// A word for each fault, as docs/rare.md lists them.
    virtual std::string describe(const FaultList& shot) const = 0;
};

}  // namespace chromasweep
