// The plan of a toric decoder that runs on the host, and takes all cycles at once as lists of detection events.
#pragma once

#include "kernels/plan/engine.h"
#include "kernels/restriction/restriction_plan.h"

namespace chromasweep {

/// Decodes one restriction for a batch. Detection events are numbered cycle * checks + check. A correction lists qubits
/// to flip, perhaps more than once, and is absent if there is none. Its weight is added to the shot's. `erased` is
/// empty, or has each shot's erasures as cycle * qubits + qubit of the code.
using HostToricDecoder = std::function<void(size_t restriction, uint32_t cycles, std::span<const Indices> events,
                                            std::span<const Indices> erased,
                                            std::span<std::optional<Indices>> corrections, std::span<double> weights)>;

struct HostDecoderPlan : RestrictionPlan {
    using Maker = std::function<HostToricDecoder(const RestrictionPlan&, const EngineOptions&)>;

    HostDecoderPlan(const std::shared_ptr<const CssCode>& on, const RestrictionOptions& options, Maker make)
        : RestrictionPlan(on, options.apply_to(*on)), make_decoder(std::move(make)) {}

    ReferenceMaker reference(const EngineOptions& options) const override;

    /// Called once for each engine.
    Maker make_decoder;
};

}  // namespace chromasweep
