#ifdef __x86_64__
#define TARGET __attribute__((target("avx2")))
#define WORK work_avx2
#define SIDE 8
#include "loops.h"
#endif
