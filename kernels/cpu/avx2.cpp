// 256 shots in a word.
#ifdef __x86_64__
#define CHROMASWEEP_TARGET avx2
#define CHROMASWEEP_WORD_BYTES 32
#define CHROMASWEEP_FEATURES "avx2,bmi,bmi2"
#include "kernels/cpu/target.h"
#endif
