from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.pareto.archive cimport Archive
from mctsp.search.neighbourhood cimport Neighbourhood

ctypedef struct Swap:
    int32_t tail, head
    int32_t sign    # 1 if the edge came, -1 if it went

ctypedef struct Join:
    int32_t u, after_u, before_v, v
    double extra    # what the tour costs more than its parts


cdef class EdgeAssembly(Neighbourhood):
    cdef Archive known, found
    cdef int32_t* links     # of the child; the first parent's between children
    cdef int32_t* only      # (2, n, 2): the edges that only the first or the second parent has
    cdef int32_t* walk
    cdef int32_t* met       # (n, 2): where the walk left a vertex, on each parent's edge
    cdef int32_t* cycles    # vertices; each cycle begins with an edge of the first parent
    cdef int32_t* cycle_start
    cdef int32_t cycle_count
    cdef Swap* swaps
    cdef int32_t swap_count
    cdef double change[MAX_OBJECTIVES]
    cdef int32_t* breaks    # positions after which the first parent's order is broken
    cdef int32_t break_count
    cdef int32_t* subtour4segment
    cdef int32_t* subtour_size
    cdef int32_t* child

    cdef int32_t prepare(self) except -1
    cdef void adopt_order(self) noexcept nogil
    cdef void find_cycles(self, const int32_t* other) noexcept nogil
    cdef void walk_from(self, int32_t first) noexcept nogil
    cdef void cycle_change(self, int32_t cycle, double* change) noexcept nogil
    cdef bint make_child(self, const int32_t* cycles, int32_t count, int32_t most_subtours
                         ) noexcept nogil
    cdef void swap(self, int32_t tail, int32_t head, int32_t sign) noexcept nogil
    cdef int32_t segment_of(self, int32_t v) noexcept nogil
    cdef int32_t number_subtours(self) noexcept nogil
    cdef bint join_smallest(self, int32_t subtours) noexcept nogil
    cdef void try_join(self, int32_t u, int32_t v, Join* best) noexcept nogil
    cdef void write_child(self) noexcept nogil
    cdef void drop_child(self) noexcept nogil
    cdef int32_t try_child(self, const int32_t* cycles, int32_t count, const double* change,
                           int32_t most_subtours) except -1 nogil
    cdef bint is_new(self, const double* value) noexcept nogil


cdef inline void links_of(const int32_t* order, int32_t n, int32_t* links) noexcept nogil:
    """Each vertex's successor, then its predecessor."""
    cdef int32_t at, tail = order[n - 1]
    for at in range(n):
        links[2 * tail], links[2 * order[at] + 1] = order[at], tail
        tail = order[at]
