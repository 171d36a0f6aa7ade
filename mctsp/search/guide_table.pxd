from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena

# The arrays of one guide, which the table keeps alive.
ctypedef struct GuideEntry:
    const double* potentials
    const int32_t* neighbours   # (n, width)
    int32_t width
    double best_sum             # The weighted sum of the best tour that was found for it.


cdef class GuideTable(Arena):
    cdef list sums              # All solved sums as `update` saw them last.
    cdef int32_t k
    cdef readonly int32_t count
    cdef GuideEntry* entries
    cdef double* cuts           # For each guide, the k coefficients of its sum and then its bound.

    cdef int32_t tightest(self, const double* place, const double* units) noexcept nogil


cdef inline const double* direction_of(GuideTable table, int32_t index) noexcept nogil:
    return table.cuts + index * (table.k + 1)
