// Kernels that gather their scattered accesses in shared memory, so that global memory sees whole sectors.
#pragma once

#include "kernels/cuda/launch_shape.h"
#include "kernels/sites/noise.h"
#include "kernels/sites/transpose.h"

namespace chromasweep::gpu {

/// A block takes so many columns: one sector of each site.
inline constexpr uint32_t tiled_columns = 8;
/// Of records, it takes so many tiles of 32 bits. Their length in shared memory is odd, to spread shots over banks.
inline constexpr uint32_t tiled_chunks = block_threads / tiled_columns;
inline constexpr uint32_t tiled_stride = 4 * tiled_chunks + 5;

/// AddNoise's flips for one tile. Their random numbers come from a counter, so a warp can share out one column's.
/// `land` gets each site and column of the tile, with its flips.
template <class Land>
__device__ __forceinline__ void draw_sparse_flips(const AddNoise<uint32_t>& noise, Land land) {
    __shared__ uint32_t tile[tiled_columns][tile_sites + 4];
    for (auto& column : tile) column[threadIdx.x] = 0;
    __syncthreads();
    const uint32_t first_column = blockIdx.y * tiled_columns;
    if (const uint32_t warp = threadIdx.x / 32; first_column + warp < noise.groups) {
        RandomStream random = noise.stream_of(blockIdx.x, first_column + warp);
        const uint32_t draws = noise.flips.draws(random.next());
        for (uint32_t four = threadIdx.x % 32; 4 * four < draws; four += 32) {
            const uint64_t places = RandomStream{random.counter + four * golden_ratio}.next();
            for (uint32_t i = 0; i < 4 && 4 * four + i < draws; ++i) {
                const auto place = static_cast<uint32_t>(places >> 16 * i);
                atomicXor(&tile[warp][place / 32 % tile_sites], 1U << place % 32);
            }
        }
    }
    __syncthreads();
    const uint32_t column = threadIdx.x % tiled_columns;
    for (uint32_t row = threadIdx.x / tiled_columns; row < tile_sites; row += block_threads / tiled_columns) {
        const uint32_t site = blockIdx.x * tile_sites + row;
        if (site < noise.field.sites && first_column + column < noise.groups)
            land(site, first_column + column, tile[column][row]);
    }
}

static __global__ void __launch_bounds__(block_threads) add_sparse_flips(const AddNoise<uint32_t> noise) {
    draw_sparse_flips(
        noise, [&](uint32_t site, uint32_t column, uint32_t flips) { atomicXor(&noise.field[column][site], flips); });
}

static __global__ void __launch_bounds__(block_threads)
    measure_with_sparse_flips(const MeasureWithSparseFlips<uint32_t> job) {
    draw_sparse_flips(job.noise, [&](uint32_t check, uint32_t column, uint32_t flips) {
        job.measure.result[column][check] = parity(job.measure.matrix, check, job.measure.qubits[column]) ^ flips;
    });
}

/// A block's part of a batch of records and of their field.
struct RecordPatch {
    __device__ RecordPatch(Field<uint32_t> whole, uint32_t all_shots)
        : first_shot(blockIdx.y * tiled_columns * 32),
          first_byte(blockIdx.x * tiled_chunks * 4),
          shots(min(all_shots - first_shot, tiled_columns * 32)),
          field{&whole[first_shot / 32][first_byte * 8], min(whole.sites - first_byte * 8, tiled_chunks * 32),
                whole.columns} {}

    template <class Kernel>
    __device__ void at_each_tile(const Kernel& kernel) const {
        const uint32_t tile = threadIdx.x / tiled_columns;
        const uint32_t column = threadIdx.x % tiled_columns;
        if (tile * 32 < field.sites && column * 32 < shots) kernel(tile, column);
    }

    /// A warp takes a shot, and its lanes take neighboring bytes.
    template <class Visit>
    __device__ void at_each_byte(uint32_t bytes, Visit visit) const {
        for (uint32_t shot = threadIdx.x / 32; shot < shots; shot += block_threads / 32) {
            for (uint32_t byte = threadIdx.x % 32; byte < bytes; byte += 32) visit(shot, byte);
        }
    }

    uint32_t first_shot;
    uint32_t first_byte;
    uint32_t shots;
    Field<uint32_t> field;
};

static __global__ void __launch_bounds__(block_threads) unpack_tiled(const Unpack<uint32_t> whole) {
    __shared__ uint8_t tiled[tiled_columns * 32 * tiled_stride];
    const RecordPatch patch(whole.field, whole.shots);
    const uint8_t* records = whole.records + patch.first_shot * whole.stride + whole.first_bit / 8 + patch.first_byte;
    patch.at_each_byte((whole.first_bit % 8 + patch.field.sites + 7) / 8, [&](uint32_t shot, uint32_t byte) {
        tiled[shot * tiled_stride + byte] = records[shot * whole.stride + byte];
    });
    __syncthreads();
    patch.at_each_tile(Unpack<uint32_t>{tiled, tiled_stride, whole.first_bit % 8, patch.shots, patch.field});
}

static __global__ void __launch_bounds__(block_threads) pack_tiled(const Pack<uint32_t> whole) {
    __shared__ uint8_t tiled[tiled_columns * 32 * tiled_stride];
    const RecordPatch patch(whole.field, whole.shots);
    patch.at_each_tile(Pack<uint32_t>{patch.field, patch.shots, tiled, tiled_stride});
    __syncthreads();
    uint8_t* records = whole.records + patch.first_shot * whole.stride + patch.first_byte;
    patch.at_each_byte((patch.field.sites + 7) / 8, [&](uint32_t shot, uint32_t byte) {
        records[shot * whole.stride + byte] = tiled[shot * tiled_stride + byte];
    });
}

/// A block takes 32 sites by 32 columns.
static __global__ void __launch_bounds__(block_threads) transpose_field(Field<uint32_t> from, uint32_t* to, bool adds) {
    __shared__ uint32_t tile[32][33];
    const uint32_t across = (from.columns + 31) / 32;
    const uint32_t site = blockIdx.x / across * 32;
    const uint32_t column = blockIdx.x % across * 32;
    const uint32_t lane = threadIdx.x % 32;
    for (uint32_t i = threadIdx.x / 32; i < 32; i += block_threads / 32) {
        if (site + i < from.sites && column + lane < from.columns) tile[i][lane] = from[column + lane][site + i];
    }
    __syncthreads();
    for (uint32_t i = threadIdx.x / 32; i < 32; i += block_threads / 32) {
        if (site + lane >= from.sites || column + i >= from.columns) continue;
        uint32_t& word = to[size_t{column + i} * from.sites + site + lane];
        if (adds) atomicXor(&word, tile[lane][i]);
        if (!adds) word = tile[lane][i];
    }
}

}  // namespace chromasweep::gpu
