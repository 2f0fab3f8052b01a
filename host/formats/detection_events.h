// Between raw syndromes and detection events, which are their changes from one cycle to the next.
#pragma once

#include <cstdint>
#include <span>

namespace chromasweep {

// Both work in place, on records of `cycles` rounds of `checks` bits. The first round is the same in both readings.
void to_detection_events(std::span<uint8_t> records, size_t cycles, size_t checks);
void to_raw_syndromes(std::span<uint8_t> records, size_t cycles, size_t checks);

}  // namespace chromasweep
