/* The numbers that C, Cython and Python share. Python gets them from core/constants. */
#ifndef MCTSP_CONSTANTS_H
#define MCTSP_CONSTANTS_H

/* Kernels keep arrays of this size on the stack, with one entry for each objective. */
#define MCTSP_MAX_OBJECTIVES 16

/* The least positive float, and so the most that a product loses when it underflows. */
#define MCTSP_TINIEST 5e-324
/* Stands in for a divisor of 0, and leaves the quotient of ordinary gains finite. */
#define MCTSP_LEAST_DIVISOR 1e-280
/* The least span of a front. It stays above MCTSP_LEAST_DIVISOR when it is scaled down. */
#define MCTSP_LEAST_SPAN 1e-250
/* Stands in for infinity where a difference has to be taken. */
#define MCTSP_BEYOND 1e305

#endif
