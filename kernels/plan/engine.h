// What a backend offers: engines that sample, decode and score batches of shots.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/plan/noise_model.h"
#include "kernels/plan/plan.h"

namespace chromasweep {

struct Counts {
    uint64_t shots = 0;
    uint64_t errors = 0;
    uint64_t timeouts = 0;
    uint64_t steps = 0;

    Counts& operator+=(const Counts& other) {
        shots += other.shots;
        errors += other.errors;
        timeouts += other.timeouts;
        steps += other.steps;
        return *this;
    }
    bool operator==(const Counts&) const = default;
};

/// Shots are counted in blocks of this many, so that a point can stop at the same shot on every backend.
inline constexpr uint32_t block_shots = 512;

/// The values of the public Status.
inline constexpr uint8_t status_ok = 0;
inline constexpr uint8_t status_timeout = 1;
inline constexpr uint8_t status_invalid = 2;

/// A record is one shot's bits, lowest bit first, padded to whole bytes.
constexpr size_t record_bytes(size_t bits) {
    return (bits + 7) / 8;
}

/// What will be asked of a batch. Observables alone are less work, and statuses come with both.
enum class Wanted : uint8_t { corrections, observables };

/// Where a batch's results go, one record or status for each shot. An empty span is not wanted.
struct Decoded {
    std::span<uint8_t> corrections;
    std::span<uint8_t> observables;
    std::span<uint8_t> status;
    /// Only a decoder on the host has these.
    std::span<double> weights = {};
};

using Indices = std::vector<uint32_t>;

/// Decodes one restriction for a batch on the host, in place of the sweep. Detection events are numbered
/// cycle * checks + check. A correction lists qubits to flip, perhaps more than once, and is absent if there is none.
/// Its weight is added to the shot's. `erased` is empty, or has each shot's erasures as cycle * qubits + qubit of the
/// code.
using HostToricDecoder = std::function<void(size_t restriction, uint32_t cycles, std::span<const Indices> events,
                                            std::span<const Indices> erased,
                                            std::span<std::optional<Indices>> corrections, std::span<double> weights)>;

struct EngineOptions {
    Settings settings;
    HostToricDecoder toric_decoder;
    /// No batch will be larger, so a narrow engine may do.
    uint64_t most_shots = UINT64_MAX;
    /// Whether batches are expected to have noisy cycles. This changes only the speed.
    bool is_noisy = false;
    /// Bytes of host records for each shot, which a GPU must hold too.
    size_t io_bytes = 0;
    /// Called often. It may throw to abandon the batch.
    std::function<void()> poll;
    /// If set, hears after each noisy cycle of a sweep decoder's run how many checks the error and the correction so
    /// far leave violated, summed over a batch's shots. For the sweep, those are the edges of all restrictions.
    std::function<void(uint32_t cycle, uint64_t violated)> on_cycle;

    void check_stop() const {
        if (poll) poll();
    }
};

/// Holds the buffers of one batch, and so serves one thread.
class Engine {
public:
    virtual ~Engine() = default;

    /// The most shots in a batch.
    virtual uint32_t capacity() const = 0;

    /// Samples, decodes and scores shots [first, end). Returns the counts of each block that they touch.
    virtual std::vector<Counts> run(const NoiseModel& noise, uint64_t first, uint64_t end) = 0;

    virtual void begin(uint32_t shots, Wanted wanted) = 0;
    /// Each shot's record holds `rounds` measured syndromes. With `is_last`, the last of them is perfect.
    /// `erasures` is empty, or has a record for each shot with the erased qubits of each round.
    virtual void feed(std::span<const uint8_t> records, uint32_t rounds, bool is_last,
                      std::span<const uint8_t> erasures) = 0;
    /// A shot that is not ok gets the zero correction.
    virtual void collect(const Decoded& decoded) = 0;
};

/// Holds a plan where its engines need it.
class Backend {
public:
    virtual ~Backend() = default;
    /// Safe to call from several threads. The backend must outlive the engine.
    virtual std::unique_ptr<Engine> make_engine(EngineOptions options) const = 0;
};

/// The sizes that the memory of a batch depends on.
struct BatchShape {
    uint64_t qubits = 0;
    uint64_t checks = 0;
    uint64_t toric_checks = 0;  // This and toric_qubits over all restrictions.
    uint64_t toric_qubits = 0;
    bool belief = false;
    bool descent = false;
    /// Whether the sweep may be in rows, which hold its state a second time.
    bool rows = false;

    static BatchShape of(const Plan& plan) {
        const Restrictions& toric = plan.restrictions;
        return {plan.code->qubits(),
                plan.code->checks.rows(),
                uint64_t{toric.checks()} * toric.copies,
                uint64_t{toric.qubits()} * toric.copies,
                plan.has_belief(),
                plan.descent.stars.rows() > 0,
                plan.has_rows()};
    }
    /// The error, the correction, two measurements, σ_C, ρ_C, the beliefs with the checks that they leave, and the
    /// descent's two trials. Erasures add one bit for each qubit.
    uint64_t bits_per_shot() const {
        return ((belief ? 18 : 2) + (descent ? 2 : 0)) * qubits + (belief ? 3 : 2) * checks + toric_checks +
               toric_qubits;
    }
};

}  // namespace chromasweep
