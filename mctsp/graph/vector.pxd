# The vector loops of csrc/vector.h, which documents them, and the bit scan of csrc/bits.h.

from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.graph.point_data cimport Metric


cdef extern from "vector.h" nogil:
    ctypedef struct Frontier "mctsp_frontier":
        double* price
        double* distance
        double* busy
        int64_t* via

    ctypedef struct Kernels "mctsp_kernels":
        const char* name
        void (*add_float)(double*, const double*, const float*, double, int32_t) noexcept nogil
        void (*add_double)(double*, const double*, const double*, double, int32_t) noexcept nogil
        int32_t (*relax)(const Frontier*, const double*, double, int32_t, int32_t) noexcept nogil
        int32_t (*next_above)(const double*, const double*, double, int32_t, int32_t) noexcept nogil
        double (*eliminate)(double*, const double*, double, int32_t) noexcept nogil
        void (*add_tile)(double*, const Metric*, double, const double*,
                         const double*) noexcept nogil
        int32_t (*next_cut)(const double*, const double*, int32_t, int32_t, int32_t) noexcept nogil

    const int32_t CUT_BLOCK "MCTSP_CUT_BLOCK"

    const Kernels* mctsp_portable_kernels()
    const Kernels* mctsp_avx2_kernels()


cdef extern from "bits.h" nogil:
    int32_t lowest_bit "mctsp_lowest_bit"(uint64_t word)
