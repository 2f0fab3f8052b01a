// Decodes shots that are given as hits, and says which of them fail.
#pragma once

#include <string>

#include "host/memory_experiments/fault_list.h"

namespace chromasweep {

/// A verdict is a sum of these, and zero for a shot that is corrected.
enum Failure : uint8_t { x_failure = 1, z_failure = 2, timeout_failure = 4 };

/// Serves one thread.
class Referee {
public:
    virtual ~Referee() = default;

    /// Those of a whole shot.
    virtual const HitRates& rates() const = 0;
    virtual void judge(std::span<const Hits> shots, std::span<uint8_t> verdicts) = 0;
    /// A word for each fault, as docs/rare.md lists them.
    virtual std::string describe(const Hits& shot) const = 0;
};

}  // namespace chromasweep
