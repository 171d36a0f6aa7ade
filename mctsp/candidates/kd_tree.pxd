cimport cython
from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Gains, WeightedSum

# A search for the most profitable edges out of one vertex.
ctypedef struct Query:
    int32_t vertex
    # The best edges so far, as a shortlist of `graph/shortlist.pxd`.
    int32_t width
    int32_t* columns
    double* profits
    # Each vertex's component, if edges within a component are to be left out. Otherwise NULL.
    const int32_t* components


@cython.final
cdef class KdTree(Arena):
    cdef WeightedSum total
    cdef const Gains* g
    cdef int32_t count      # of points
    cdef int32_t stride     # the number of coordinates of a point
    cdef int32_t nodes
    cdef double* tiles      # the coordinates, packed leaf by leaf
    cdef int32_t* leaf_of   # each tile's node
    cdef const double* potential
    # For each node:
    cdef int32_t* begin     # its points are those from `begin` up to `end`
    cdef int32_t* end
    cdef double* boxes      # the lowest coordinates of its points, and then the highest
    cdef double* least_potential
    cdef int32_t* component     # the one that holds all its points, or MIXED
    cdef readonly int64_t work

    cdef bint is_leaf(self, int32_t node) noexcept nogil
    cdef double* box_of(self, int32_t node) noexcept nogil
    cdef void enclose_points(self, int32_t leaf) noexcept nogil
    cdef void enclose_children(self, int32_t node) noexcept nogil
    cdef void set_potentials(self, const double* potential) noexcept nogil
    cdef void set_components(self, const int32_t* components) noexcept nogil
    cdef void search(self, Query* query) noexcept nogil
    cdef double profit_bound(self, int32_t node, const Query* query) noexcept nogil
    cdef void descend(self, int32_t node, Query* query) noexcept nogil
    cdef void scan_leaf(self, int32_t leaf, Query* query) noexcept nogil
