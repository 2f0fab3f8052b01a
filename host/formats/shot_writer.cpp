#include <fmt/format.h>

#include "host/formats/shot_formats.h"
#include "kernels/plan/records.h"
#include "lattices/base/refuse.h"

namespace chromasweep {

std::string format_shots(std::span<const uint8_t> records, size_t shots, size_t bits, ShotFormat format, char prefix) {
    if (format == ShotFormat::b8) return {records.begin(), records.end()};
    std::string text;
    if (format == ShotFormat::ptb64) {
        if (shots % 64 != 0) refuse("ptb64 holds shots in groups of 64, but {} are left over", shots % 64);
        text.resize(shots / 8 * bits);
    }
    const size_t stride = record_bytes(bits);
    for (size_t shot = 0; shot < shots; ++shot) {
        const auto record = records.subspan(shot * stride, stride);
        const size_t start = text.size();
        if (format == ShotFormat::ptb64) {
            const std::span group(reinterpret_cast<uint8_t*>(text.data()) + shot / 64 * bits * 8, bits * 8);
            for_each_one(record, [&](size_t bit) { flip_bit(group, bit * 64 + shot % 64); });
            continue;
        }
        if (format == ShotFormat::r8) {
            size_t next = 0;
            const auto run_to = [&](size_t one) {
                text.append((one - next) / 255, '\xFF') += static_cast<char>((one - next) % 255);
                next = one + 1;
            };
            for_each_one(record, run_to);
            run_to(bits);
            continue;
        }
        if (format == ShotFormat::zero_one) {
            text.append(bits, '0');
            for_each_one(record, [&](size_t bit) { text[start + bit] = '1'; });
        } else if (format == ShotFormat::hits) {
            for_each_one(record, [&](size_t bit) {
                text.append(text.size() == start ? "" : ",").append(fmt::format_int(bit).c_str());
            });
        } else {
            text += "shot";
            for_each_one(record, [&](size_t bit) { text.append({' ', prefix}).append(fmt::format_int(bit).c_str()); });
        }
        text += '\n';
    }
    return text;
}

}  // namespace chromasweep
