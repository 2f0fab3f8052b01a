#include "host/support/text.h"

namespace chromasweep {
namespace {

void append_utf8(std::string& text, uint32_t code) {
    const int trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr uint32_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    text += static_cast<char>(leads[trailing] | code >> 6 * trailing);
    for (int i = trailing - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

}  // namespace

Encoding Encoding::of(std::string_view first_bytes) {
    if (first_bytes.starts_with("\xEF\xBB\xBF")) return {1, false, 3};
    for (const size_t unit_bytes : {4, 2}) {
        for (const bool is_big_endian : {false, true}) {
            if (first_bytes.size() < unit_bytes) continue;
            const uint32_t first = Encoding{unit_bytes, is_big_endian}.unit_at(&first_bytes.front());
            if (first == 0xFEFF) return {unit_bytes, is_big_endian, unit_bytes};
            if (first >= '\t' && first < 0x7F) return {unit_bytes, is_big_endian, 0};
        }
    }
    return {};
}

uint32_t Encoding::unit_at(const char* bytes) const {
    uint32_t unit = 0;
    for (size_t i = 0; i < unit_bytes; ++i) {
        unit = unit << 8 | static_cast<uint8_t>(bytes[is_big_endian ? i : unit_bytes - 1 - i]);
    }
    return unit;
}

std::string Encoding::encode(std::string_view ascii) const {
    std::string bytes(ascii.size() * unit_bytes, '\0');
    for (size_t i = 0; i < ascii.size(); ++i) bytes[i * unit_bytes + (is_big_endian ? unit_bytes - 1 : 0)] = ascii[i];
    return bytes;
}

std::string decode_text(std::string_view bytes) {
    const Encoding encoding = Encoding::of(bytes);
    bytes.remove_prefix(encoding.mark_bytes);
    if (encoding.unit_bytes == 1) return std::string(bytes);
    std::string text;
    uint32_t high_surrogate = 0;
    for (; bytes.size() >= encoding.unit_bytes; bytes.remove_prefix(encoding.unit_bytes)) {
        const uint32_t unit = encoding.unit_at(&bytes.front());
        if (unit >> 10 == 0xD800 >> 10) {
            high_surrogate = unit & 0x3FF;
        } else if (unit >> 10 == 0xDC00 >> 10) {
            append_utf8(text, 0x10000 + (high_surrogate << 10 | (unit & 0x3FF)));
        } else {
            append_utf8(text, unit <= 0x10FFFF ? unit : 0xFFFD);
        }
    }
    return text;
}

}  // namespace chromasweep
