// A fuzz target defines `parse`. Whatever the input, it may only return or refuse.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

namespace chromasweep {

void parse(std::string_view bytes);

inline void require(bool holds) {
    if (!holds) std::abort();
}

}  // namespace chromasweep

// NOLINTNEXTLINE(misc-definitions-in-headers): each target includes this once.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    try {
        chromasweep::parse({reinterpret_cast<const char*>(data), size});
    } catch (const std::invalid_argument& refusal) {
        chromasweep::require(refusal.what()[0] != '\0');
    }
    return 0;
}
