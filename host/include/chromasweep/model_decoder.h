// Decoding a color code's detector error model, as Stim writes it.
#pragma once

#include "chromasweep/decoder.h"

namespace chromasweep {

/// Builds its graphs once. Safe to call from several threads, and cheap to copy.
class ModelDecoder {
public:
    /// `model` is the text of the model. `decoder` is "concatenated", the default, "belief-concatenated", or a config's
    /// "decoder" as JSON. Refuses a model with an error that it could not explain.
    explicit ModelDecoder(std::string_view model, std::string_view decoder = {}, const Resources& resources = {});

    size_t num_detectors() const;
    size_t num_observables() const;
    /// Whose way of labelling detectors with bases and colors was read, or that the labels were inferred.
    std::string labels() const;
    /// For each detector, the label in use, as Chromobius writes it: 0, 1, 2 for red, green, blue X; 3, 4, 5 for Z; or
    /// -1 for one that is ignored.
    std::vector<int8_t> detector_labels() const;
    /// A sentence for each sign that matching does not suit the model. Show these to the user.
    std::vector<std::string> warnings() const;

    /// Each record holds one shot's detection events. The result has no qubits.
    Corrections decode_batch(std::span<const uint8_t> events) const;
    /// The same predictions, and their gaps. Refuses a model with an observable that has no boundaries of its own.
    Corrections decode_batch_with_gaps(std::span<const uint8_t> events) const;

    std::string backend() const;

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace chromasweep
