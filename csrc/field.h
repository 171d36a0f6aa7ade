#ifndef MCTSP_FIELD_H
#define MCTSP_FIELD_H

/* Arithmetic modulo the prime 29 * 2^57 + 1, which has roots of unity for every power of two.
 * A number x is held as x * 2^64, in Montgomery's form, so that a product needs no division. */

#include <stdint.h>
#ifdef _MSC_VER
#include <intrin.h>
#endif

#define MCTSP_PRIME (UINT64_C(29) << 57 | 1)
#define MCTSP_FIELD_ONE (UINT64_MAX % MCTSP_PRIME + 1)

/* The upper 64 bits of the product. */
static inline uint64_t mctsp_high_half(uint64_t a, uint64_t b)
{
#ifdef _MSC_VER
    return __umulh(a, b);
#else
    return (uint64_t)((unsigned __int128)a * b >> 64);
#endif
}

static inline uint64_t mctsp_field_minus(uint64_t a, uint64_t b)
{
    /* A mask adds the prime if a < b. A branch would be mispredicted half of the time. */
    uint64_t mask = 0 - (uint64_t)(a < b);
    return a - b + (MCTSP_PRIME & mask);
}

static inline uint64_t mctsp_field_plus(uint64_t a, uint64_t b)
{
    return mctsp_field_minus(a, MCTSP_PRIME - b);
}

static inline uint64_t mctsp_field_times(uint64_t a, uint64_t b)
{
    /* Montgomery's reduction subtracts the multiple of the prime that has the same lower 64 bits as
     * a * b. Modulo 2^64, the inverse of this prime is 2 - prime. */
    uint64_t multiple = a * b * (2 - MCTSP_PRIME);
    return mctsp_field_minus(mctsp_high_half(a, b), mctsp_high_half(multiple, MCTSP_PRIME));
}

#endif
