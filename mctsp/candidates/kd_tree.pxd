cimport cython
from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Gains, WeightedSum

ctypedef struct Query:
    int32_t vertex, width
    int32_t* columns    # the best so far, as `shortlist.rank` keeps them
    double* profits
    const int32_t* groups   # if not NULL, vertices of the same group are passed over


@cython.final
cdef class Boxes(Arena):
    cdef WeightedSum total
    cdef const Gains* g
    cdef int32_t count, stride, leaves
    cdef int32_t* begin     # of each node's points
    cdef int32_t* end
    cdef int32_t* leaf_of
    cdef double* corners    # each node's lowest coordinates, and then its highest
    cdef double* cheapest   # each node's least potential
    cdef int32_t* group     # the one that all of a node's points are in, or -1
    cdef const double* potential
    cdef readonly int64_t work

    cdef void enclose(self, int32_t node) noexcept nogil
    cdef void set_potentials(self, const double* potential) noexcept nogil
    cdef void set_groups(self, const int32_t* groups) noexcept nogil
    cdef void search(self, Query* query) noexcept nogil
    cdef double promise(self, int32_t node, const Query* query) noexcept nogil
    cdef void descend(self, int32_t node, Query* query) noexcept nogil
