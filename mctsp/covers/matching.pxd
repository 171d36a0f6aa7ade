from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.core.structures.heap cimport Heap
from mctsp.covers.blossoms cimport Blossoms

# A node's place in the alternating tree.
ctypedef struct Label:
    int32_t slope           # EVEN, ODD or UNLABELLED, which is also how fast its dual changes
    int32_t arc_to_parent   # of an odd node; an even one is matched to its parent
    int64_t since           # the time up to which its stored dual includes that change
    int64_t visit           # the number of the last search for a common ancestor that came by
    bint is_listed          # in `labelled`
    bint was_odd            # before it was shrunk into a blossom


cdef class Matching(Blossoms):
    cdef Control control
    cdef Heap events            # by time: an arc that gets tight, or a negated blossom to expand
    cdef readonly int64_t grown, shrunk, expanded, augmented  # the numbers of events so far
    cdef int64_t* cost          # per edge
    cdef int32_t* first_arc     # per vertex, of the arcs that leave it; -1 ends such a list
    cdef int32_t* next_arc      # per arc, the next one with the same tail
    cdef int32_t edge_count
    cdef Label* labels          # per node
    cdef int32_t* labelled      # the nodes that have had a label in the present search
    cdef int32_t labelled_count
    cdef int64_t now            # the total dual change of the present search
    cdef int64_t visit          # counts the searches for a common ancestor

    cdef int32_t prepare(self, int32_t vertex_count, int32_t edge_count, Control control) except -1
    cdef int32_t add_edge(self, int32_t u, int32_t v, int64_t cost) noexcept nogil
    cdef void match(self, int32_t arc) noexcept nogil
    cdef int32_t complete(self) except -1 nogil

    cdef int32_t search(self, int32_t root) except -1 nogil
    cdef int64_t slack(self, int32_t arc) noexcept nogil
    cdef void label(self, int32_t node, int32_t slope) noexcept nogil
    cdef int32_t schedule(self, int32_t node) except -1 nogil
    cdef int32_t parent_arc(self, int32_t node) noexcept nogil
    cdef int32_t common_ancestor(self, int32_t first, int32_t second) noexcept nogil
    cdef int32_t connect_cycle(self, int32_t arc) noexcept nogil
    cdef int32_t on_grow(self, int32_t arc) except -1 nogil
    cdef void on_augment(self, int32_t arc) noexcept nogil
    cdef int32_t on_shrink(self, int32_t arc) except -1 nogil
    cdef int32_t on_expand(self, int32_t blossom) except -1 nogil
