// Where another toric code decoder plugs into the Restriction Decoder: the paper's TCdecoder.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "chromasweep/code.h"

namespace chromasweep {

/// One restricted toric code. With several cycles it is the space-time problem: a row is a change in a check, and a
/// column is a qubit error in one cycle or a measurement fault.
struct ToricProblem {
    SparseMatrix checks;
    std::vector<double> error_probabilities;
};

/// One object serves one problem, and one thread at a time.
class ToricDecoder {
public:
    virtual ~ToricDecoder() = default;

    /// A syndrome lists its violated rows. Set each correction to the columns to flip, or reset it if there is none.
    virtual void decode_batch(std::span<const std::vector<uint32_t>> syndromes,
                              std::span<std::optional<std::vector<uint32_t>>> corrections) = 0;
};

using ToricDecoderFactory = std::function<std::unique_ptr<ToricDecoder>(const ToricProblem&)>;

}  // namespace chromasweep
