// The sparse flips of sites/noise.h, the same ones, with their random numbers drawn a vector at a time.
#pragma once

#include "kernels/cpu/simd.h"
#include "kernels/sites/noise.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// A site is a tile.
struct AddSparseFlips {
    AddNoise<SimdWord> noise;

    SITE_FUNCTION void operator()(uint32_t tile, uint32_t word) const {
        const Field<SimdWord>& field = noise.field;
        const uint32_t first = word * limbs<SimdWord>;
        const uint32_t groups = std::min(noise.groups - first, limbs<SimdWord>);
        const uint32_t left = field.sites - tile * tile_sites;
        if (left < tile_sites) return noise(tile, word);
        // Each count waits for a search of the table, so all are started before any is needed.
        RandomStream streams[limbs<SimdWord>];
        uint32_t draws[limbs<SimdWord>];
        for (uint32_t part = 0; part < groups; ++part) streams[part] = noise.stream_of(tile, first + part);
        for (uint32_t part = 0; part < groups; ++part) draws[part] = noise.flips.draws(streams[part].next());
        SimdWord* words = field[word].data + size_t{tile} * tile_sites;
        for (uint32_t part = 0; part < groups; ++part) {
            for (uint32_t site = part; left >= 2 * tile_sites && site < tile_sites; site += limbs<SimdWord>) {
                fetch_soon(words[tile_sites + site]);
            }
            flip_all(streams[part], draws[part], reinterpret_cast<char*>(&limb(*words, part)));
        }
    }

    SITE_FUNCTION static void flip_all(RandomStream random, uint32_t draws, char* first_limb) {
        constexpr uint32_t strands = sizeof(SimdWord) / 8;
        constexpr uint32_t most = 512;
        SimdStrands counters{};
        for (uint32_t i = 0; i < strands; ++i) counters[i] = (i + 1) * golden_ratio;
        counters += random.counter;
        for (uint32_t count = 0; draws > 0; draws -= count) {
            count = std::min(draws, most);
            alignas(SimdWord) uint16_t places[most];
            for (uint32_t i = 0; i < count; i += 4 * strands, counters += strands * golden_ratio) {
                const SimdStrands bits = mix(counters);
                std::memcpy(places + i, &bits, sizeof bits);
            }
            const auto flip = [&](uint32_t place, uint32_t bit) INLINED {
                const size_t site_times_32 = place & 32 * (tile_sites - 1);
                *reinterpret_cast<uint32_t*>(first_limb + site_times_32 * sizeof(SimdWord) / 32) ^= bit << place % 32;
            };
            const uint16_t* place = places;
            for (; place + 8 <= places + count; place += 8) {
                UNROLLED
                for (int i = 0; i < 8; ++i) flip(place[i], 1);
            }
            for (; place < places + count; ++place) flip(*place, 1);
        }
    }
};

/// MeasureWithSparseFlips. A tile gets its flips while it is in the cache.
struct MeasureAndFlip {
    Measure<SimdWord> measure;
    AddSparseFlips flips;

    SITE_FUNCTION void operator()(uint32_t tile, uint32_t word) const {
        const uint32_t end = std::min(measure.result.sites, (tile + 1) * tile_sites);
        for (uint32_t check = tile * tile_sites; check < end; ++check) measure(check, word);
        flips(tile, word);
    }
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
