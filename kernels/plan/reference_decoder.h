// A decoder for one shot, stated as plainly as possible. Every backend is tested against it.
#pragma once

#include <algorithm>

#include "kernels/plan/engine.h"

namespace chromasweep {

struct ShotResult {
    Bits correction;
    uint8_t status = status_ok;
    /// Of a local decoder, after the last measurement.
    uint32_t steps = 0;
    double weight = 0;
};

/// One shot's measurement. `erased` is empty, or has the qubits that were erased in this cycle.
struct ShotRound {
    uint32_t cycle;
    Bits measured;
    Bits erased = {};
};

class ReferenceDecoder {
public:
    virtual ~ReferenceDecoder() = default;
    virtual void noisy_cycle(const ShotRound& round) = 0;
    /// Takes the last, perfect measurement, and adds to the result's correction.
    virtual void finish(const ShotRound& round, ShotResult& result) = 0;
    /// As Engine::violated_checks().
    virtual uint64_t violated_checks(Bits error) const = 0;

    /// As finish(), and then the correction is checked. A shot that is not ok gets the zero correction.
    ShotResult result(const CssCode& code, const ShotRound& round) {
        ShotResult found{Bits(code.qubits())};
        finish(round, found);
        if (found.status == status_ok && code.checks.times(found.correction) != round.measured)
            found.status = status_invalid;
        if (found.status != status_ok) found.correction = Bits(code.qubits());
        return found;
    }
};

/// Takes all cycles on the code's own checks. The next decoder gets the checks that it leaves violated.
class ReferencePredecoder : public ReferenceDecoder {
public:
    ReferencePredecoder(const CssCode& code, std::unique_ptr<ReferenceDecoder> next)
        : code_(code), next_(std::move(next)) {}

    virtual void take(const ShotRound& round, bool is_last) = 0;
    /// Its whole correction so far.
    virtual Bits correction() const = 0;

    void noisy_cycle(const ShotRound& round) final { take(round, false); }

    void finish(const ShotRound& round, ShotResult& result) final {
        take(round, true);
        add_to(result.correction, correction());
        ShotRound rest = round;
        add_to(rest.measured, code_.checks.times(correction()));
        next_->finish(rest, result);
    }

    uint64_t violated_checks(Bits error) const final {
        add_to(error, correction());
        return std::ranges::count(code_.checks.times(error), 1);
    }

private:
    const CssCode& code_;
    const std::unique_ptr<ReferenceDecoder> next_;
};

}  // namespace chromasweep
