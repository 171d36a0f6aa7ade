from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.search.neighbourhood cimport Move, Neighbourhood
from mctsp.search.open_path cimport MOST_MOVES, OpenPath


cdef extern from *:
    # A gain below this share of the size of an edge's cost may be only rounding.
    const double ROUNDING "1e-13"

# The tour's edges at a vertex, and what removing them there gains. That is minus infinity for a
# required edge, and for the arc out of the vertex, since moves remove an arc at its head.
ctypedef struct Links:
    int32_t[2] vertex
    double[2] cost
    uint32_t unused     # one bit for each of its candidates whose edge is not in the tour
    int32_t closes_at   # the latest t1 that had one of these two vertices as a candidate

ctypedef struct ReplacedLinks:
    int32_t vertex
    Links links

# A 3-opt move, and the positions on the open path before which it cuts.
ctypedef struct Step:
    Move move
    int32_t first_cut, second_cut


cdef class Chains(Neighbourhood):
    cdef Links* links           # per vertex
    cdef ReplacedLinks* replaced    # a stack of those that `take_back` restores
    cdef int64_t replaced_count, replaced_capacity

    cdef Move[MOST_MOVES] chain
    cdef int32_t chain_size, longest_chain
    cdef double removed_size    # the sum of the absolute costs of the edges that it has removed
    cdef OpenPath path
    cdef int32_t way            # from t1 to the first t2
    cdef int32_t first_place    # that of the first t2
    cdef Step best_step         # the one that gains most before its last edge is added

    cdef int32_t link_all(self) except -1
    cdef int32_t relink(self, int32_t v) except -1 nogil
    cdef void settle(self) noexcept nogil
    cdef void take_back(self) noexcept nogil
    cdef double improve_at(self, int32_t t1) except? -1 nogil
