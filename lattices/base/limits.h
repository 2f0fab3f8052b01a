// The stated limits on lattices. Together they keep every index and CSR offset within 32 bits.
#pragma once

#include <cstdint>

namespace chromasweep {

inline constexpr int max_dimension = 6;
inline constexpr uint64_t max_qubits = uint64_t{1} << 26;
inline constexpr uint32_t max_boundaries = 1024;
/// Top simplices around one vertex that is no boundary.
inline constexpr uint32_t max_star = 5040;
inline constexpr uint32_t max_directions = 64;
/// A sweep table has one entry for each subset of the future edges, and the entry has one bit for each future face.
inline constexpr int max_future_edges = 15;
inline constexpr int max_future_faces = 64;

}  // namespace chromasweep
