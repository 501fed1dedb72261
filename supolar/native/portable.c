#define TARGET
#define WORK work_portable
#include "loops.h"
