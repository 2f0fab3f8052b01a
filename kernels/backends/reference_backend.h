// The reference backend: ReferenceDecoder, one shot at a time.
#pragma once

#include "kernels/plan/engine.h"

namespace chromasweep {

std::unique_ptr<Backend> make_reference_backend(std::shared_ptr<const Plan> plan);

}  // namespace chromasweep
