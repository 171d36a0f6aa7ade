#ifndef MCTSP_BITS_H
#define MCTSP_BITS_H

#include <stdint.h>

/* The index of the lowest set bit of a word that is not 0. */
static inline int32_t mctsp_lowest_bit(uint64_t word)
{
#if defined(__GNUC__)
    return __builtin_ctzll(word);
#else
    int32_t index = 0;
    for (int32_t width = 32; width > 0; width /= 2) {
        if (!(word & ((UINT64_C(1) << width) - 1))) {
            word >>= width;
            index += width;
        }
    }
    return index;
#endif
}

#endif
