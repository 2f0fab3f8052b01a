// Text files as editors save them. All of them are decoded here.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace chromasweep {

struct Encoding {
    /// 1 for UTF-8 and other supersets of ASCII, 2 for UTF-16, 4 for UTF-32.
    size_t unit_bytes = 1;
    bool is_big_endian = false;
    size_t mark_bytes = 0;

    /// From a byte-order mark, or else from the zero bytes beside a first ASCII character.
    static Encoding of(std::string_view first_bytes);

    uint32_t unit_at(const char* bytes) const;
    std::string encode(std::string_view ascii) const;
};

/// As UTF-8 without a byte-order mark. A last, incomplete character is left out.
std::string decode_text(std::string_view bytes);

}  // namespace chromasweep
