#ifdef __x86_64__
#define TARGET __attribute__((target("avx512f,avx512vl,avx512dq,avx512bw")))
#define WORK work_avx512
#define SIDE 16
#include "loops.h"
#endif
