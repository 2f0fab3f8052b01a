// Lets many host threads, and one point of a study after another, share a few engines of a GPU.
#pragma once

#include "kernels/plan/engine.h"

namespace chromasweep {

/// An engine for at most one block of shots only notes what it is asked, and borrows one of the GPU's when results are
/// due. So its thread holds nothing of the GPU while it lists faults or decodes another sector. A larger one keeps its
/// own for life, and then leaves it for the next. All must be made with the same `poll`.
std::unique_ptr<Backend> with_shared_engines(std::unique_ptr<Backend> gpu);

}  // namespace chromasweep
