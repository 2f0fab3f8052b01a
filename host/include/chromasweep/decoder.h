// Decoding syndromes. A record is one shot's bits, lowest bit first, padded to whole bytes: Stim's b8.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "chromasweep/code.h"
#include "chromasweep/toric_decoder.h"

namespace chromasweep {

enum class Status : uint8_t {
    ok,
    timeout,
    /// No error has this syndrome. A decoder that cannot tell says `timeout`.
    invalid
};

/// Where the work is done. None of these changes a result.
struct Resources {
    /// "auto", "cpu", "cuda" or "reference".
    std::string backend = "auto";
    /// 0 takes all cores.
    int threads = 0;
    /// Which GPU. By default the first, or under MPI one for each rank.
    std::optional<int> device = {};
    /// Called often, from any thread. It may throw to abandon the work.
    std::function<void()> poll = {};
};

struct DecoderOptions {
    /// A decoder's name, or a config's "decoder" as JSON. Empty for the code's default.
    std::string decoder = {};
    /// The noise that the decoder assumes. The belief decoders need p. Without q, q is p, or its mean.
    std::optional<double> p = {};
    std::optional<double> q = {};
    /// Takes the place of a named decoder.
    ToricDecoderFactory toric_decoder = {};
    Resources resources = {};
    /// In place of p, a rate for each qubit; in place of q, one for each check.
    std::vector<double> qubit_rates = {};
    std::vector<double> check_rates = {};
};

/// What the records of a batch hold, and what is wanted of them.
struct BatchOptions {
    size_t cycles = 1;
    /// Each round is the change since the one before, as Stim's detectors are, and not the raw syndrome.
    bool detection_events = false;
    /// Empty, or a record for each shot: for each cycle, the qubits that were erased in it.
    std::span<const uint8_t> erasures = {};
    /// Leaves the result's `qubits` empty. The sweeps then keep and lift only what the logicals need, which is faster.
    bool observables_only = false;
    /// Fills in the result's `gaps`. That needs a concatenated decoder, and a lattice with boundaries.
    bool with_gaps = false;
};

/// One record or status for each shot. A shot that is not ok has the zero correction.
struct Corrections {
    std::vector<uint8_t> qubits;
    /// The corrections' overlaps with the logicals.
    std::vector<uint8_t> observables;
    std::vector<Status> status;
    /// The sum of log((1-p)/p) over the faults that the decoder found, or infinity for a shot that is not ok. For mwpm
    /// and union-find those are the edges of all restrictions. Empty for the sweeps, which weigh nothing.
    std::vector<double> weights = {};
    /// Empty unless asked for. For each shot, and within it each observable: how much heavier the best correction is
    /// that gives the observable its other value, in natural log-odds. It is 0 if that one is no heavier.
    std::vector<double> gaps = {};
};

/// Decodes a batch of shots one round of measurements at a time.
class DecoderStream {
public:
    DecoderStream(DecoderStream&&) noexcept;
    DecoderStream& operator=(DecoderStream&&) noexcept;
    ~DecoderStream();

    /// Takes one noisy syndrome for each shot, and perhaps a record of the qubits that were erased in this cycle.
    void push(std::span<const uint8_t> syndromes, std::span<const uint8_t> erasures = {});
    /// Takes the last, perfect syndromes, and ends the stream.
    Corrections finish(std::span<const uint8_t> syndromes, std::span<const uint8_t> erasures = {});

private:
    friend class Decoder;
    struct State;
    explicit DecoderStream(std::unique_ptr<State> state);
    std::unique_ptr<State> state_;
};

class EnginePool;

/// Builds its tables once, and reuses its buffers. Safe to call from several threads, and cheap to copy.
class Decoder {
public:
    explicit Decoder(const Code& code, const DecoderOptions& options = {});

    /// Each record holds `cycles` measured syndromes, one after another. The last is perfect.
    Corrections decode_batch(std::span<const uint8_t> syndromes, size_t cycles = 1) const;
    Corrections decode_batch(std::span<const uint8_t> syndromes, const BatchOptions& options) const;
    DecoderStream stream(size_t shots = 1) const;

    /// The backend in use, such as "cpu (avx2, 8 threads)".
    std::string backend() const;

private:
    friend struct Internals;
    std::shared_ptr<EnginePool> pool_;
};

}  // namespace chromasweep
