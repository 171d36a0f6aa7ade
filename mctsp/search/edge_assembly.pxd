# A tour's links are an (n, 2) array of each vertex's two neighbours, with -1 for none.

from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.search.neighbourhood cimport Neighbourhood


cdef enum:  # The two sides of a vertex's links. An undirected child may have them either way.
    SUCCESSOR = 0
    PREDECESSOR = 1

cdef enum:
    ADDED = 1
    REMOVED = -1

cdef enum:
    COPYING_WORK = 3    # per vertex, to turn a tour's order into links or back

ctypedef struct Edit:
    int32_t tail, head
    int32_t sign    # ADDED or REMOVED


cdef class EdgeAssembly(Neighbourhood):
    # The AB-cycles. Cycle c has the vertices from `cycle_start[c]` up to `cycle_start[c + 1]`.
    # They come in pairs, each the tail and the head of an edge of parent A. Parent B has the edge
    # into that head from the tail of the next pair.
    cdef int32_t* cycles
    cdef int32_t* cycle_start
    cdef int32_t cycle_count

    # The walk that finds them.
    cdef int32_t* only_in_a     # links: the edges of A that B lacks and the walk has not used
    cdef int32_t* only_in_b
    cdef int32_t* walk_starts   # the vertices at which the parents differ
    cdef int32_t* walk
    cdef int32_t* left_at       # (n, 2): the step that left a vertex along A, and along B; or -1

    # The child.
    cdef int32_t* links         # Between two children, they are those of parent A.
    cdef Edit* edits            # what has turned parent A into the child
    cdef int32_t edit_count
    cdef double change[MAX_OBJECTIVES]  # its value, less that of parent A
    cdef int32_t* child         # its order, after `write_child`

    # The removed edges cut the order of parent A into segments. Segment s ends at the position
    # `segment_ends[s]`. These ascend, so segment 0 may wrap around the end of the array.
    cdef int32_t* segment_ends
    cdef int32_t segment_count
    cdef int32_t* subtour_of_segment
    cdef int32_t* subtour_size  # in vertices, or 0 once it has been joined to another
    cdef int32_t* joining       # the vertices of the subtour that is being joined
    cdef int32_t* is_joining    # for each vertex, whether it is one of those

    cdef int32_t allocate(self) except -1
    cdef void adopt_order(self) noexcept nogil
    cdef void find_cycles(self, const int32_t* links_of_b) noexcept nogil
    cdef void cycle_change(self, int32_t cycle, double* change) noexcept nogil
    cdef bint make_child(self, const int32_t* e_set, int32_t count, int32_t most_subtours
                         ) noexcept nogil
    cdef int32_t apply_cycles(self, const int32_t* e_set, int32_t count) noexcept nogil
    cdef bint join_subtours(self, int32_t subtours, double most_cost) noexcept nogil
    cdef void write_child(self) noexcept nogil
    cdef void drop_child(self) noexcept nogil
    cdef int32_t try_child(self, const int32_t* e_set, int32_t count, const double* change,
                           int32_t most_subtours) except -1 nogil


cdef inline void write_links(const int32_t* order, int32_t n, int32_t* links) noexcept nogil:
    cdef int32_t tail = order[n - 1]
    cdef int32_t i, head
    for i in range(n):
        head = order[i]
        links[2 * tail + SUCCESSOR] = head
        links[2 * head + PREDECESSOR] = tail
        tail = head


cdef inline int32_t next_tail(const int32_t* cycles, int32_t pair, int32_t start, int32_t end
                              ) noexcept nogil:
    """The tail of the pair after the one at index `pair`, in the AB-cycle from `start` to `end`."""
    return cycles[pair + 2 if pair + 2 < end else start]
