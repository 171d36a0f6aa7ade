#ifndef MCTSP_CLOCK_H
#define MCTSP_CLOCK_H

#include <stdint.h>

/* A flag that one thread raises and others poll. Seeing it late is harmless. */
typedef volatile int32_t mctsp_flag;

/* Seconds on a monotonic clock, readable without the interpreter. */
double mctsp_seconds(void);

#endif
