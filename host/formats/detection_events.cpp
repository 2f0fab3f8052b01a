#include "host/formats/detection_events.h"

#include <algorithm>

#include "kernels/plan/engine.h"

namespace chromasweep {
namespace {

/// Adds round `round - 1` to round `round`, up to a byte at a time.
void add_round_before(std::span<uint8_t> record, size_t round, size_t checks) {
    for (size_t to = round * checks, count = 0; to < (round + 1) * checks; to += count) {
        const size_t from = to - checks;
        count = std::min(8 - to % 8, (round + 1) * checks - to);
        const unsigned window = record[from / 8] | record[(from + count - 1) / 8] << 8;
        record[to / 8] ^= (window >> from % 8 & ((1U << count) - 1)) << to % 8;
    }
}

}  // namespace

void to_detection_events(std::span<uint8_t> records, size_t cycles, size_t checks) {
    for (; !records.empty(); records = records.subspan(record_bytes(cycles * checks))) {
        for (size_t round = cycles - 1; round > 0; --round) add_round_before(records, round, checks);
    }
}

void to_raw_syndromes(std::span<uint8_t> records, size_t cycles, size_t checks) {
    for (; !records.empty(); records = records.subspan(record_bytes(cycles * checks))) {
        for (size_t round = 1; round < cycles; ++round) add_round_before(records, round, checks);
    }
}

}  // namespace chromasweep
