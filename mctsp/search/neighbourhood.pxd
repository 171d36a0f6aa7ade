from libc.stdint cimport int32_t, uint64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.structures.rng cimport scramble, unit_interval
from mctsp.graph.graph cimport Gains, Graph, Sum, sum_edge
from mctsp.pareto.archive cimport Archive
from mctsp.search.tour cimport Tour


cdef enum Shape:
    TWO_OPT         # t5 and t6 repeat t3 and t4
    TWO_FLIPS
    SWAP            # the only shape that reverses nothing
    REVERSE_BOTH

ctypedef struct Move:
    # Removes the edges t1-t2, t3-t4 and t5-t6, and adds t2-t3, t4-t5 and t6-t1.
    int32_t t1, t2, t3, t4, t5, t6
    Shape shape
    double gain

ctypedef struct Candidate:
    int32_t vertex
    double cost


cdef class Neighbourhood(Tour):
    cdef Graph graph
    cdef Control control
    cdef const Gains* g
    cdef Sum sum
    cdef uint64_t random
    cdef double* potential
    cdef Candidate* candidates
    cdef int32_t width
    cdef double noise
    cdef uint64_t noise_seed
    cdef double slack       # `scan` visits the moves that gain more than -slack
    cdef int32_t visits, quota  # at one vertex; a quota of 0 sets no limit
    cdef double slack_cap   # adapts so that the quota goes to the best moves
    cdef bint chaining
    cdef Move opening       # when chaining: the move that gains most before it closes
    cdef double value[MAX_OBJECTIVES]

    cdef int32_t guide(self, const double[::1] direction, const double[::1] potential,
                       const int32_t[:, ::1] neighbours) except -1
    cdef int32_t guide_unsorted(self, const double[::1] direction, const double[::1] potential,
                                const int32_t[:, ::1] neighbours) except -1
    cdef void sort_candidates(self) noexcept nogil
    cdef int32_t scan_around(self, int32_t t1, double slack) except -1 nogil
    cdef int32_t scan(self, int32_t t1, int32_t t2, double gain) except -1 nogil
    cdef int32_t extend(self, Move* move, int32_t way, double gain) except -1 nogil
    cdef int32_t consider(self, const Move* move) except -1 nogil
    cdef int32_t visit(self, const Move* move) except -1 nogil
    cdef bint may_open(self, const Move* move) noexcept nogil
    cdef int32_t apply(self, const Move* move) except -1 nogil
    cdef void value_after(self, const Move* move, double* value) noexcept nogil
    cdef double gap_depth(self, Archive known) noexcept nogil


cdef inline double cost(Neighbourhood search, int32_t tail, int32_t head) noexcept nogil:
    """The reduced cost. Potentials cancel over a tour, but make partial gains meaningful."""
    cdef double reduced = (search.potential[tail] + search.potential[head]
                           - sum_edge(&search.sum, tail, head))
    if search.noise != 0:
        if tail > head and not search.g.directed:
            tail, head = head, tail
        reduced += search.noise * unit_interval(
            scramble(search.noise_seed + (<uint64_t>tail << 32 | <uint64_t>head)))
    return reduced
