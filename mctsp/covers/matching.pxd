from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.core.structures.heap cimport Heap
from mctsp.covers.blossoms cimport Blossoms

ctypedef struct Label:
    int32_t side    # 1: even depth, its dual rises. -1: odd depth. 0: not in the tree.
    int32_t arc     # from an odd node to its parent
    int64_t since   # when its dual was last written down
    int64_t visit
    bint listed


cdef class Matching(Blossoms):
    cdef Control control
    cdef Heap events
    cdef readonly int64_t grown, shrunk, expanded, augmented  # events so far
    cdef int64_t* cost
    cdef int32_t* first_arc
    cdef int32_t* next_arc
    cdef int32_t edge_count
    cdef Label* labels
    cdef int32_t* tree
    cdef int32_t tree_size
    cdef int64_t now, visit

    cdef int32_t prepare(self, int32_t count, int32_t edges, Control control) except -1
    cdef int32_t add_edge(self, int32_t u, int32_t v, int64_t cost) noexcept nogil
    cdef void match(self, int32_t arc) noexcept nogil
    cdef int32_t complete(self) except -1 nogil

    cdef int64_t slack(self, int32_t arc) noexcept nogil
    cdef void label(self, int32_t node, int32_t side) noexcept nogil
    cdef int32_t schedule(self, int32_t node) except -1 nogil
    cdef int32_t search(self, int32_t root) except -1 nogil
    cdef int32_t parent_arc(self, int32_t node) noexcept nogil
    cdef int32_t across(self, int32_t arc) noexcept nogil
    cdef int32_t on_grow(self, int32_t arc) except -1 nogil
    cdef void on_augment(self, int32_t arc) noexcept nogil
    cdef int32_t common_ancestor(self, int32_t first, int32_t second) noexcept nogil
    cdef int32_t on_shrink(self, int32_t arc) except -1 nogil
    cdef int32_t on_expand(self, int32_t blossom) except -1 nogil
