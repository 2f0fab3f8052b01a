// The 512-shot word with baseline instructions, so that its logic is tested on processors without AVX-512 too.
#define CHROMASWEEP_TARGET wide
#define CHROMASWEEP_WORD_BYTES 64
#include "kernels/cpu/target.h"
