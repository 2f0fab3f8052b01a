// How a kernel's sites and columns are laid over a grid, and how large a batch may be. Needs no CUDA.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "kernels/plan/engine.h"

namespace chromasweep {

inline constexpr uint32_t block_threads = 256;
inline constexpr uint32_t resident_threads = 512;
/// A batch has at most this many words of 32 shots. Beliefs have a column for each shot, which keeps grid.y in range.
inline constexpr uint32_t most_gpu_words = 1U << 15;

struct GpuOutOfMemory : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// How much of a device the backend may use. With less, checks reach the kernels for large lattices with small ones.
struct GpuCaps {
    size_t shared_bytes = SIZE_MAX;
    size_t l2_bytes = SIZE_MAX;
    /// Nothing can interrupt a kernel, and a display's watchdog ends one after about two seconds. So a launch has at
    /// most so many updates of a site for each multiprocessor, each of a few cycles.
    uint64_t launch_updates = uint64_t{1} << 24;
};

/// What launches and batches are sized by.
struct DeviceLimits {
    uint32_t multiprocessors;
    /// On one multiprocessor.
    uint32_t threads;
    /// The most that one block may ask for.
    size_t shared_bytes;
    size_t l2_bytes;
    /// See GpuCaps.
    uint64_t launch_updates;
    /// Such as 75.
    int capability = 75;

    /// For laying out a block's shared memory.
    constexpr bool add_if_it_fits(size_t& bytes, size_t more) const {
        if (bytes + more > shared_bytes) return false;
        bytes += more;
        return true;
    }

    /// The steps or iterations that a resident block may take in one launch. Even a small one takes a while.
    constexpr uint64_t most_turns(uint64_t updates) const { return launch_updates / std::max<uint64_t>(updates, 256); }

    /// Enough for several waves of threads, and of blocks if each column has one. A larger batch is no faster.
    constexpr uint64_t saturating_columns(uint64_t sites, bool has_blocks) const {
        constexpr uint64_t waves = 8;
        return waves * multiprocessors * std::max<uint64_t>(threads, has_blocks ? sites : 0) / sites;
    }

    /// So many columns stream together: what leaves room in L2 for the other engine's, but enough to fill the device.
    constexpr uint32_t slice_columns(size_t column_bytes, size_t sites, uint32_t multiple) const {
        const size_t columns = std::max(l2_bytes / 3 / column_bytes, size_t{multiprocessors} * threads / (sites + 1));
        return static_cast<uint32_t>(std::clamp<size_t>(columns / multiple * multiple, multiple, most_gpu_words));
    }
};

/// What a decoder's stage asks of a batch.
struct StageNeeds {
    /// Device memory, beside that of its BatchShape.
    uint64_t bytes_per_word = 0;
    uint64_t saturating_words = 0;
};

/// The blocks of a kernel that keeps its work in shared memory.
struct ResidentShape {
    uint32_t blocks;
    uint32_t threads;
    size_t shared_bytes;
    /// A block updates so many sites in a turn, and takes at most so many turns.
    uint64_t updates;
    uint64_t turns;
    uint32_t most_blocks_at_once = UINT32_MAX;
};

/// A block is block_columns by block_sites threads, columns first so that a warp reads neighboring words. Sites go
/// along grid.x, which may be up to 2^31 - 1, and columns along grid.y, up to 65535.
struct LaunchShape {
    uint32_t block_columns;
    uint32_t block_sites;
    uint32_t grid_x;
    uint32_t grid_y;

    constexpr LaunchShape(uint32_t sites, uint32_t columns, uint32_t most_block_columns = 32)
        : block_columns(std::min(std::bit_ceil(columns), most_block_columns)),
          block_sites(block_threads / block_columns),
          grid_x(static_cast<uint32_t>((uint64_t{sites} + block_sites - 1) / block_sites)),
          grid_y((columns + block_columns - 1) / block_columns) {}
};

/// The words in a batch that has room for `most_words`: whole blocks of shots, or a divisor of one block. Zero if none
/// fits.
constexpr uint32_t words_that_fit(uint64_t most_words, uint64_t most_shots) {
    constexpr uint32_t block_words = block_shots / 32;
    const uint64_t wanted = (std::min<uint64_t>(most_shots, uint64_t{most_gpu_words} * 32) + 31) / 32;
    const uint64_t rounded =
        wanted < block_words ? std::bit_ceil(wanted) : (wanted + block_words - 1) / block_words * block_words;
    const auto words = static_cast<uint32_t>(std::min(rounded, most_words));
    return words < block_words ? std::bit_floor(words) : words / block_words * block_words;
}

}  // namespace chromasweep
