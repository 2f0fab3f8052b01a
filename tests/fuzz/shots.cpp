#include "host/formats/shot_formats.h"
#include "tests/fuzz/fuzz.h"

namespace {

std::vector<uint8_t> read(std::string_view bytes, chromasweep::ShotFormat format, size_t bits, size_t piece) {
    const auto source = [&](std::span<char> buffer) {
        const size_t count = bytes.copy(buffer.data(), std::min(piece, buffer.size()));
        bytes.remove_prefix(count);
        return count;
    };
    return chromasweep::ShotReader(source, format, bits).read(128);
}

}  // namespace

// The first three bytes choose the format, the record's length, and how the input is cut into pieces.
void chromasweep::parse(std::string_view bytes) {
    if (bytes.size() < 3) return;
    const auto format = static_cast<ShotFormat>(static_cast<uint8_t>(bytes[0]) % std::size(shot_format_names));
    const size_t bits = static_cast<uint8_t>(bytes[1]) % 40 + 1;
    const std::vector<uint8_t> records = read(bytes.substr(3), format, bits, static_cast<uint8_t>(bytes[2]) + 1);
    const std::string written = format_shots(records, records.size() / ((bits + 7) / 8), bits, format, 'D');
    require(read(written, format, bits, 4096) == records);
}
