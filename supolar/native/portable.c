#define TARGET
#define WORK work_portable
#define SIDE 4
#include "loops.h"
