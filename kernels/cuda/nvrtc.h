// NVRTC, CUDA's compiler as a library. It is loaded when it is first needed, so nothing else depends on it.
#pragma once

#include <string>

namespace chromasweep {

/// Why it cannot be loaded, or nothing. It is looked for where CHROMASWEEP_NVRTC says, or else on the library path and
/// then in the toolkit of the build.
std::string nvrtc_problem();

/// Compiles for a compute capability such as 75. A failure throws, with the compiler's log.
std::string compile_to_ptx(const std::string& source, int capability);

}  // namespace chromasweep
