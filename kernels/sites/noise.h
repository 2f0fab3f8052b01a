// Counter-based noise. A flip is a pure function of (seed, task, cycle, group of 32 shots, site), so a shot is the
// same on every backend, word width, thread count and rank.
#pragma once

#include "kernels/plan/engine.h"
#include "kernels/sites/syndrome.h"
#include "kernels/words/random.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// A FlipDistribution whose table is where the kernel runs.
struct FlipsView {
    uint32_t dense_threshold;
    uint32_t least_draws;
    uint32_t entries;
    const uint64_t* cumulative;

    SITE_FUNCTION uint32_t draws(uint64_t uniform) const {
        uint32_t low = 0;
        for (uint32_t span = entries; span > 1; span -= span / 2) {
            low += span / 2 & -uint32_t{cumulative[low + span / 2 - 1] <= uniform};  // A branch would be a coin toss.
        }
        return least_draws + low;
    }
};

inline FlipsView view_of(const FlipDistribution& flips, const uint64_t* cumulative) {
    return {flips.dense_threshold, flips.least_draws, static_cast<uint32_t>(flips.cumulative.size()), cumulative};
}

inline uint32_t noise_tiles(uint32_t sites) {
    return (sites + tile_sites - 1) / tile_sites;
}

/// Flips bits of `field` at random. A site of this kernel is a tile.
template <class Word>
struct AddNoise {
    Field<Word> field;
    FlipsView flips;
    uint64_t key;
    uint64_t first_group;
    uint32_t groups;
    /// Unless empty, dense flips fall only where this is set.
    Field<Word> mask = {};

    SITE_FUNCTION void operator()(uint32_t tile, uint32_t word) const {
        const Column<Word> column = field[word].from(tile * tile_sites);
        const uint32_t left = field.sites - tile * tile_sites;
        for (uint32_t part = 0; part < limbs<Word> && word * limbs<Word> + part < groups; ++part) {
            RandomStream random = stream_of(tile, word * limbs<Word> + part);
            if (flips.dense_threshold != 0) {
                for (uint32_t site = 0; site < tile_sites && site < left; ++site) {
                    const uint32_t allowed = mask.data ? limb(mask[word][tile * tile_sites + site], part) : UINT32_MAX;
                    limb(column[site], part) ^= biased_bits(random, flips.dense_threshold) & allowed;
                }
            } else if (left >= tile_sites) {
                draw_sparse_flips(random, column, part, tile_sites);
            } else {
                draw_sparse_flips(random, column, part, left);
            }
        }
    }

    SITE_FUNCTION RandomStream stream_of(uint32_t tile, uint32_t group) const {
        return {subkey(subkey(key, tile), first_group + group)};
    }

    /// A draw takes 16 random bits: 5 name the shot and 8 the site. Draws past the last site fall off.
    SITE_FUNCTION void draw_sparse_flips(RandomStream random, Column<Word> column, uint32_t part,
                                         uint32_t sites) const {
        uint32_t draws = flips.draws(random.next());
        for (; draws >= 4; draws -= 4) {
            const uint64_t places = random.next();
            UNROLLED
            for (int i = 0; i < 4; ++i) flip(static_cast<uint32_t>(places >> 16 * i), 1, column, part, sites);
        }
        const uint64_t places = random.next();
        UNROLLED
        for (uint32_t i = 0; i < 3; ++i) flip(static_cast<uint32_t>(places >> 16 * i), i < draws, column, part, sites);
    }

    SITE_FUNCTION static void flip(uint32_t place, uint32_t bit, Column<Word> column, uint32_t part, uint32_t sites) {
        const uint32_t site = place / 32 % tile_sites;
        if (site < sites) limb(column[site], part) ^= bit << place % 32;
    }
};

/// Flips the bits that the host has listed. A site is an entry of the list.
template <class Word>
struct FlipListed {
    const BitFlip* flips;
    Field<Word> field;

    SITE_FUNCTION void operator()(uint32_t entry, uint32_t /*word*/) const {
        const auto [site, shot] = flips[entry];
        toggle(limb(field[shot / 32 / limbs<Word>][site], shot / 32 % limbs<Word>), 1U << shot % 32);
    }
};

/// A measurement and its sparse flips in one pass. A site is a tile, and each Device has its own way through one.
template <class Word>
struct MeasureWithSparseFlips {
    Measure<Word> measure;
    AddNoise<Word> noise;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
