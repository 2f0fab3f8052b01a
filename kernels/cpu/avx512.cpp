// 512 shots in a word.
#ifdef __x86_64__
#define CHROMASWEEP_TARGET avx512
#define CHROMASWEEP_WORD_BYTES 64
#define CHROMASWEEP_FEATURES "avx2,bmi,bmi2,avx512f,avx512bw,avx512dq"
#include "kernels/cpu/target.h"
#endif
