from libc.stdint cimport int32_t

from mctsp.bounds.optional.growth cimport Cluster, Moats
from mctsp.core.memory cimport Arena


cdef class Slopes(Arena):
    cdef Moats moats
    cdef double* visits     # per cluster: the share to which it is visited
    # Per cluster: how often the arc between its children is taken. For a gathered set, it is
    # what the later arcs lack of crossing its moat twice.
    cdef double* uses
    cdef double* lacks      # per vertex: twice its visits, less the uses of its arcs
    cdef double* ends       # a Fenwick tree of the uses at each position's vertex

    cdef void compute(self) noexcept nogil
    cdef double slope_by_time(self, int32_t at, double crossings) noexcept nogil
    cdef double crossings_of(self, const Cluster* cluster) noexcept nogil
    cdef double ends_before(self, int32_t position) noexcept nogil
    cdef void add_end(self, int32_t v, double use) noexcept nogil
