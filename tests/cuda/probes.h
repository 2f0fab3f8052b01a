// Small launches that test the simulator itself, and the kernels' addressing.
#pragma once

#include <cstdint>

namespace chromasweep::gpu {

/// Lets each thread add one to a counter, atomically or with a race.
uint32_t probe_count(uint32_t threads, bool is_atomic);
/// Writes one word past the end of a buffer.
void probe_overrun();
/// Uses an instruction that the simulator does not know.
void probe_floats();

/// One warp writes words this far apart, in shared and then in global memory.
void probe_strides(uint32_t stride);

struct FarWords {
    uint64_t offset;
    uint32_t measured;
    uint32_t lifted;
};

/// In a field of over 2^32 words: measures two far words, 0b1100 and 0b1010, and then lifts 0b0011 onto the last.
FarWords probe_far_words();

}  // namespace chromasweep::gpu
