// SHA-256 (FIPS 180-4), for sinter's strong_id.
#pragma once

#include <string>
#include <string_view>

namespace chromasweep {

/// In lower-case hexadecimal.
std::string sha256(std::string_view message);

}  // namespace chromasweep
