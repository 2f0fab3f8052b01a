// What a backend offers: engines that sample, decode and score batches of shots.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "kernels/plan/noise_model.h"
#include "kernels/plan/plan.h"
#include "lattices/base/rates.h"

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
/// A shot's outcome is its status, plus this if error and correction together flip a logical. Zero is success.
inline constexpr uint8_t logical_error = 4;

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

/// For each field of an automaton, the values of one site after another.
using FieldValues = std::vector<Indices>;

struct EngineOptions {
    /// The noise that the decoder assumes, and how often an erased qubit is flipped.
    Rates p = {};
    Rates q = {};
    double erased_rate = 0.5;
    /// No batch will be larger, so a narrow engine may do.
    uint64_t most_shots = UINT64_MAX;
    /// Whether batches may have noisy cycles. A decoder may then keep a buffer of them, or work in another order.
    bool is_noisy = false;
    /// Bytes of host records for each shot, which a GPU must hold too.
    size_t io_bytes = 0;
    /// Called often. It may throw to abandon the batch.
    std::function<void()> poll = {};
    /// Whether Engine::violated_checks() will be called.
    bool has_history = false;
    /// If set, the reference calls it with each copy's restricted syndrome and fields, before its first step after the
    /// last measurement and after each one.
    std::function<void(const std::vector<Bits>&, const std::vector<FieldValues>&)> on_step = {};
    /// If set, a decoder that has gaps appends one for each shot and logical, and the engine clears it for each batch.
    std::shared_ptr<std::vector<double>> gaps = {};
    /// The correction that the decoder adds to is not zero.
    bool follows_predecoder = false;

    /// Those of a decoder that follows a predecoder, and so sees one perfect measurement.
    EngineOptions for_next() const {
        EngineOptions options = *this;
        options.is_noisy = options.has_history = false;
        options.follows_predecoder = true;
        return options;
    }
    void check_stop() const {
        if (poll) poll();
    }
};

/// The shots of an experiment that an engine holds at one time.
struct Batch {
    uint64_t first_shot;
    uint32_t shots;
    /// So many of the first are there only to align the batch, and have no results.
    uint32_t skipped;
};

struct BitFlip {
    uint32_t site;
    /// Counted within the batch.
    uint32_t shot;
};

/// The faults of one cycle and sector, as the host lists them.
struct ListedFaults {
    std::span<const BitFlip> errors;
    std::span<const BitFlip> measurements = {};
    /// Absent if the noise has no erasures. An erased qubit that is flipped is among the errors too.
    std::optional<std::span<const BitFlip>> erasures = {};
};

/// Faults are drawn by the device's sampler, or listed by the host.
using CycleFaults = std::variant<const NoiseModel*, ListedFaults>;

/// What can be read of an experiment's last cycle. The errors are those of all cycles so far. There are corrections
/// only after a perfect measurement, and a flagged shot's may not have its syndrome.
enum class Readout : uint8_t { syndromes, errors, erasures, corrections };

/// Holds the buffers of one batch, and so serves one thread.
class Engine {
public:
    virtual ~Engine() = default;

    /// The most shots in a batch.
    virtual uint32_t capacity() const = 0;

    virtual const EngineOptions& options() const = 0;

    /// Between batches: replaces the options' p and q. Returns false, and changes nothing, if that takes a new engine.
    virtual bool assume(const Rates& /*p*/, const Rates& /*q*/) { return false; }

    virtual void begin(uint32_t shots, Wanted wanted) = 0;

    // A batch decodes users' records,

    /// Each shot's record holds `rounds` measured syndromes. With `is_last`, the last of them is perfect.
    /// `erasures` is empty, or has a record for each shot with the erased qubits of each round.
    virtual void feed(std::span<const uint8_t> records, uint32_t rounds, bool is_last,
                      std::span<const uint8_t> erasures) = 0;
    /// A shot that is not ok gets the zero correction.
    virtual void collect(const Decoded& decoded) = 0;

    // or it is part of an experiment, whose loop is in experiment.h.

    /// Adds the faults to the errors, measures the checks, and hands that measurement to the decoder.
    virtual void run_cycle(const Batch& batch, const CycleFaults& faults, bool is_last) = 0;
    /// Writes a record for each shot. Erasures are left as they are if the cycle had none.
    virtual void read(Readout readout, std::span<uint8_t> records) = 0;
    /// After a noisy cycle: how many checks the errors and the correction so far leave violated, summed over shots.
    /// Unless a predecoder takes the cycles, those are the checks of all restrictions.
    virtual uint64_t violated_checks(const Batch& batch) = 0;
    /// After the last cycle: writes each shot's outcome; or adds the shots to the counts of their blocks.
    virtual void score(std::span<uint8_t> outcomes) = 0;
    virtual void count(const Batch& batch, Counts* blocks) = 0;

    /// Runs shots [first, end) with faults from the sampler. Returns the counts of each block that they touch.
    std::vector<Counts> run(const NoiseModel& noise, uint64_t first, uint64_t end);
};

/// Holds a plan where its engines need it.
class Backend {
public:
    virtual ~Backend() = default;
    /// Safe to call from several threads. The backend must outlive the engine.
    virtual std::unique_ptr<Engine> make_engine(EngineOptions options) const = 0;
};

}  // namespace chromasweep
