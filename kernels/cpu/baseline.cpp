// 128 shots in a word, with the instructions that every processor of its kind has: SSE2, or NEON on ARM.
#define CHROMASWEEP_TARGET baseline
#define CHROMASWEEP_WORD_BYTES 16
#include "kernels/cpu/target.h"
